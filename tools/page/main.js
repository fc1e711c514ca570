// Where a report and the live page start: the records are in the page, or else they come from its server.

import { connect } from "./connection.js";
import { part } from "./dom.js";
import { recordsIn, showLoss, startViewer, take, takeLive } from "./viewer.js";

const records = part("records").textContent;
if (records) recordsIn(records).forEach(take);
else connect(takeLive, showLoss);
startViewer();
