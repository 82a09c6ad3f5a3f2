// The first page starts this worker at once, so that Python starts while JupyterLite does. When JupyterLite asks for
// its kernel's worker it gets this one, and the page sends the address of the script that it meant to run.

import { startOnce } from "./start.js?VERSION";

startOnce().catch(() => {}); // it tells the page itself

const waiting = [];
onmessage = async ({ data, ports }) => {
  if (!data.kernelScript) return waiting.push(new MessageEvent("message", { data, ports: [...ports] }));
  await import(data.kernelScript).catch(error => postMessage({ growthwidgets: { failed: error.message } }));
  onmessage = null;
  for (const event of waiting) dispatchEvent(event);
};
