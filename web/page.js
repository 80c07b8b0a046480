// What the program asks of the page. src/browser.rs declares these.

const KEPT = "steadycore-model";
const uploads = new Map();
const unread = [];
let wake = () => {};
let searches = 0;

async function upload(file) {
  uploads.clear();
  uploads.set(file.name, new Uint8Array(await file.arrayBuffer()));
  unread.push(file.name);
  wake();
}

function countSearches(change) {
  searches += change;
  document.body.setAttribute("aria-busy", searches > 0);
}

addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  event.stopPropagation();
  [...event.dataTransfer.files].slice(0, 1).forEach(upload);
}, true);
// These keys are the workbench's, not the browser's.
addEventListener("keydown", (event) => {
  if (["F1", "F5"].includes(event.key) || ((event.ctrlKey || event.metaKey) && "defikos".includes(event.key))) {
    event.preventDefault();
  }
}, true);

globalThis.host = {
  request: () => undefined,
  canvas: () => document.getElementById("workbench"),
  started(waker) {
    wake = waker;
    document.getElementById("notice").hidden = true;
  },
  fail(cause) {
    Object.assign(document.getElementById("notice"), { hidden: false, textContent: cause });
  },
  askForFile(accept) {
    const input = Object.assign(document.createElement("input"), { type: "file", accept });
    input.onchange = () => [...input.files].forEach(upload);
    input.click();
  },
  nextUpload: () => unread.shift(),
  uploaded: (name) => uploads.get(name),
  download(name, bytes) {
    const href = URL.createObjectURL(new Blob([bytes]));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  },
  keep(text) {
    try {
      localStorage.setItem(KEPT, text);
      return true;
    } catch {
      return false;
    }
  },
  kept() {
    try {
      return localStorage.getItem(KEPT) ?? undefined;
    } catch {
      return undefined;
    }
  },
  // A busy worker reads no messages, but it can see that a URL is gone. `hear` answers whether to stop.
  search(module, request, hear) {
    const worker = new Worker("worker.js", { type: "module" });
    const permit = URL.createObjectURL(new Blob(["go"]));
    let hasEnded = false;
    const take = ({ message, isLast }) => {
      if (hasEnded) return;
      if (hear(message) || isLast) URL.revokeObjectURL(permit);
      if (isLast) {
        hasEnded = true;
        worker.terminate();
        countSearches(-1);
      }
    };
    worker.onmessage = (event) => take(event.data);
    worker.onerror = (event) => take({ message: event.message ?? "the worker cannot start", isLast: true });
    worker.postMessage({ module, request, permit });
    countSearches(1);
  },
};
