// Runs one job off the page's thread. When `host.request` returns a request, the Rust program
// answers that request instead of opening a window.

import start from "./steadycore.js";

onmessage = async ({ data: { module, request, permit, files } }) => {
  const post = (message, isLast) => postMessage({ message, isLast });
  globalThis.host = {
    request: () => request,
    post,
    fail: (cause) => post(cause, true),
    uploaded: (name) => (files.has(name) ? new Uint8Array(new FileReaderSync().readAsArrayBuffer(files.get(name))) : undefined),
    mayGoOn() {
      try {
        const probe = new XMLHttpRequest();
        probe.open("GET", permit, false);
        probe.send();
        return true;
      } catch {
        return false;
      }
    },
  };
  await start({ module_or_path: module }).catch((error) => post(String(error), true));
};
