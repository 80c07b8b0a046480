// Defines `host`, the page's functions that the Rust program calls. src/browser.rs declares them.

const KEPT = "steadycore-model";
const WAVEFORM = /\.(vcd|fst)$/i;

const unread = [];
// A design and its stimulus are uploaded apart, so a worker gets all files. The page has the last one's bytes.
const files = new Map();
let uploaded;
let wake = () => {};
let jobs = 0;

async function upload(file) {
  // A waveform may be large and only a worker needs its bytes, so the page does not load it.
  const bytes = WAVEFORM.test(file.name) ? undefined : new Uint8Array(await file.arrayBuffer());
  uploaded = { file, bytes };
  files.set(file.name, file);
  unread.push(file.name);
  wake();
}

function countJobs(change) {
  jobs += change;
  document.body.setAttribute("aria-busy", jobs > 0);
}

addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  event.stopPropagation();
  const dropped = [...event.dataTransfer.files];
  // Only a netlist goes with another file, and it must be read first.
  const netlist = dropped.find((file) => /\.json$/i.test(file.name));
  const stimulus = netlist && dropped.find((file) => WAVEFORM.test(file.name));
  if (dropped.length > 0) upload(netlist ?? dropped[0]).then(() => stimulus && upload(stimulus));
}, true);
// The workbench uses these keys as shortcuts, so the browser must not act on them.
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
    Object.assign(document.getElementById("notice"), { hidden: false, textContent: `${cause}. Reload the page; your model is kept.` });
  },
  askForFile(accept) {
    const input = Object.assign(document.createElement("input"), { type: "file", accept });
    input.onchange = () => [...input.files].forEach(upload);
    input.click();
  },
  nextUpload: () => unread.shift(),
  uploaded: (name) => (uploaded?.file.name === name ? uploaded.bytes : undefined),
  download(name, bytes) {
    const href = URL.createObjectURL(new Blob([bytes]));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  },
  async downloadAsPng(name, svg) {
    const image = new Image();
    image.src = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
    await image.decode();
    const canvas = new OffscreenCanvas(2 * image.width, 2 * image.height);
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    URL.revokeObjectURL(image.src);
    host.download(name, await canvas.convertToBlob());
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
  // A busy worker reads no messages, so the page stops it by revoking the URL `permit`, which the
  // worker polls. `hear` receives each message from the worker and returns true to stop the job.
  startJob(module, request, hear) {
    const worker = new Worker("worker.js", { type: "module" });
    const permit = URL.createObjectURL(new Blob(["go"]));
    let hasEnded = false;
    const take = ({ message, isLast }) => {
      if (hasEnded) return;
      if (hear(message) || isLast) URL.revokeObjectURL(permit);
      if (isLast) {
        hasEnded = true;
        worker.terminate();
        countJobs(-1);
      }
    };
    worker.onmessage = (event) => take(event.data);
    worker.onerror = (event) => take({ message: event.message ?? "the worker cannot start", isLast: true });
    worker.postMessage({ module, request, permit, files });
    countJobs(1);
  },
};
