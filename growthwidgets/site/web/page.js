// The first page: runs the app in JupyterLite's console, in a frame, and covers that until the app is there.

const STEPS = {
  python: [5, "Loading Python…"],
  pyodide_kernel: [30, "Starting Python…"],
  numpy: [45, "Loading NumPy…"],
  pandas: [55, "Loading pandas…"],
  scipy: [70, "Loading SciPy…"],
  widgets: [95, "Nearly there…"],
};
const frame = document.querySelector("iframe");
const cover = document.querySelector("main");
const bar = document.querySelector("progress");
const step = document.querySelector("#step");
const arrived = document.querySelector("#arrived");
const failure = document.querySelector("#failure");
const working = document.querySelector("#working");
const notebooks = document.querySelector("#notebooks");
let lastHeard = Infinity;
let doing = "";
let python; // its worker, until JupyterLite takes it

function advance(percent, words) {
  if (percent < bar.value) return;
  bar.value = percent;
  step.textContent = words;
}

function fail(cause) {
  bar.hidden = step.parentElement.hidden = true;
  failure.textContent = `The page could not start. Check the connection and reload, or try a newer browser.\n\n${cause}`;
}

function hear({ data }) {
  const message = data?._kernelMessage;
  if (message?.type === "execute_error") fail(`${message.bundle.ename}: ${message.bundle.evalue}`);
  const news = data?.growthwidgets;
  if (!news) return;
  lastHeard = performance.now();
  doing = news.doing ?? doing;
  if (news.failed) fail(news.failed);
  if (news.step) advance(...STEPS[news.step]);
  if (news.received) arrived.textContent = `${Math.round(news.received / 1e6)} MB so far`;
}

// The frame calls this before any of its own scripts.
window.watchFrame = inner => {
  // As in Voilà, the widgets then fill the window, and warn before unsaved work is lost.
  inner.addEventListener("DOMContentLoaded", () => (inner.document.body.dataset.voila = ""));
  // See early.js.
  inner.Worker = new Proxy(inner.Worker, {
    construct(Worker, [address, options]) {
      if (!python || !/pyodide-kernel-extension.*worker/.test(address)) return new Worker(address, options);
      const worker = python;
      python = null;
      worker.postMessage({ kernelScript: String(address) });
      return worker;
    },
  });
};

setInterval(() => {
  if (!cover.hidden && frame.contentDocument?.querySelector(".jupyter-widgets")) {
    cover.hidden = true;
    frame.inert = false;
  }
  notebooks.hidden = !frame.contentDocument?.querySelector(".gw-menu")?.offsetParent;
  working.hidden = !cover.hidden || performance.now() - lastHeard < 1000;
  working.textContent = doing || "Working…";
}, 200);

if (location.protocol === "file:") {
  failure.textContent = "This page must come from a web server. In its folder, run: python -m http.server";
  bar.hidden = step.parentElement.hidden = true;
} else {
  // These come from the address, so they enter the code only as string literals.
  const query = new URLSearchParams(location.search), name = query.get("file") ?? "";
  if (name.endsWith(".toml")) query.set("lab", name);
  const file = JSON.stringify(query.has("lab") ? "" : name);
  const code = [
    "import os",
    `os.environ['QUERY_STRING'] = ${JSON.stringify(query.toString())}`,
    "import growthwidgets as gw",
    `name = ${file}`,
    "gw.GrowthExplorer('/class/' + name) if name else gw.StartPage()",
  ].join("; ");
  python = new Worker("jupyter/growthwidgets/early.js?VERSION", { type: "module" });
  python.addEventListener("message", hear);
  python.addEventListener("error", event => cover.hidden || fail(event.message ?? "Python could not be loaded."));
  frame.src = `jupyter/repl/index.html?${new URLSearchParams({ kernel: "python", showBanner: 0, code })}`;
  advance(2, "Loading the page…");
}
