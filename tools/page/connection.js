// The live page's link to a hartwave that runs with `--web`.

/** @import {PageRecord} from "./records.js" */

/** The server speaks at least once a second. A pulled cable gives no error, only silence. */
const LONGEST_SILENCE_MS = 6000;
const RETRY_MS = 2000;

/**
 * Passes on the server's records, and connects again whenever it must.
 * @param {(record: PageRecord) => void} onRecord
 * @param {() => void} onLoss
 */
export function connect(onRecord, onLoss) {
  const source = new EventSource("events");
  const lose = () => {
    clearTimeout(watchdog);
    source.close();
    onLoss();
    setTimeout(() => connect(onRecord, onLoss), RETRY_MS);
  };
  let watchdog = setTimeout(lose, LONGEST_SILENCE_MS);
  source.onerror = lose;
  source.onmessage = ({ data }) => {
    clearTimeout(watchdog);
    watchdog = setTimeout(lose, LONGEST_SILENCE_MS);
    onRecord(JSON.parse(data));
  };
}
