// Memory that is given back at once.

const nowhere = new MessageChannel();
nowhere.port2.close();

/**
 * Empties a buffer. Left to itself, Chromium lets tens of megabytes of them gather before it frees any.
 * @param {ArrayBuffer} buffer
 */
export function release(buffer) {
  nowhere.port1.postMessage(0, [buffer]);
}
