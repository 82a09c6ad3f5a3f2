// The kernel's worker imports this in place of Pyodide. It starts Pyodide with the packages already installed.

const BYTECODE = "/growthwidgets-bytecode";
const here = path => new URL(path, import.meta.url).href;
const tell = news => self.postMessage({ growthwidgets: news });
const failure = address => new Error(`${address} could not be downloaded.`);
// Our own files change when the site is built again. Pyodide's do not.
const cacheFor = address => (address.startsWith(here(".")) ? "no-cache" : "default");

async function request(address) {
  const response = await fetch(address, { cache: cacheFor(address) }).catch(() => null);
  if (!response?.ok) throw failure(address);
  return response;
}

// After `begin`, `content` promises each of the files, or null if it cannot be had.
async function downloader(groups) {
  const worker = new Worker(here("downloads.js?VERSION")), arrive = {}, content = {};
  for (const address of groups.flat()) content[address] = new Promise(done => (arrive[address] = done));
  await new Promise((ready, fail) => {
    worker.onerror = () => fail(failure(here("downloads.js")));
    worker.onmessage = ({ data }) => {
      if (data.ready) ready();
      else if (data.address) arrive[data.address](data.content);
      else tell(data);
    };
  });
  const requests = groups.map(group => group.map(address => ({ address, cache: cacheFor(address) })));
  return { content, begin: () => worker.postMessage(requests) };
}

// An import cannot await, so this blocks the worker.
function downloadNow(address) {
  tell({ doing: "Downloading…" });
  const call = new XMLHttpRequest();
  call.open("GET", address, false);
  call.responseType = "arraybuffer";
  try {
    call.send();
  } finally {
    tell({ doing: "" });
  }
  if (call.status !== 200) throw failure(address);
  return call.response;
}

// The lock file's entries for these packages and all that they need, apart from those to leave out.
function withDependencies(lock, names, leftOut) {
  const wanted = new Set(names);
  for (const name of wanted) {
    for (const other of lock.packages[name].depends) wanted.add(other.replaceAll("_", "-").toLowerCase());
  }
  return [...wanted].filter(name => !leftOut.has(name)).map(name => [name, lock.packages[name]]);
}

// The addresses of the wheels: in `stages` those for the start, and in `later` the rest, each by the module to import.
function plan(settings, lock, base) {
  const taken = new Set(settings.unused), loaded = [];
  const addresses = entries => entries.map(([, entry]) => base + entry.file_name);
  function take(names) {
    const entries = withDependencies(lock, names, taken);
    for (const [name, entry] of entries) {
      taken.add(name);
      loaded.push(entry.name);
    }
    return addresses(entries);
  }
  const stages = { pyodide_kernel: [here("packages.zip"), ...take(settings.kernel)] };
  for (const name of settings.first) stages[name] = take([name]);
  const later = { python_calamine: [here(settings.calamine)] };
  for (const name of settings.later) later[name.replaceAll("-", "_")] = addresses(withDependencies(lock, [name], taken));
  return { stages, later, loaded };
}

// Compiling is much of the wait, so the bytecode stays in the browser for the next visit.
async function mountBytecode({ FS }) {
  FS.mkdirTree(BYTECODE);
  FS.mount(FS.filesystems.IDBFS, {}, BYTECODE);
  const refused = await new Promise(done => FS.syncfs(true, done)).catch(error => error);
  if (refused) FS.unmount(BYTECODE);
  return !refused;
}

// The first time takes about a second, so it waits until the page is there. Later times add what panels have imported.
function storeBytecode({ FS }, seconds) {
  const again = refused => refused || storeBytecode({ FS }, Math.min(4 * seconds, 600));
  setTimeout(() => FS.syncfs(false, again), 1000 * seconds);
}

async function start() {
  const settings = await (await request(here("settings.json"))).json();
  const base = here(settings.pyodide);
  const [runtime, lock, installer] = await Promise.all([
    import(`${base}pyodide.mjs`),
    request(`${base}pyodide-lock.json`).then(response => response.json()),
    request(here("installer.txt")).then(response => response.text()),
  ]);
  const { stages, later, loaded } = plan(settings, lock, base);
  const downloads = await downloader([...Object.values(stages), Object.values(settings.files).map(here)]);

  tell({ step: "python" });
  const pyodide = await runtime.loadPyodide({
    indexURL: base,
    env: settings.environment,
    convertNullToNone: true, // for the messages from widgets
    fsInit: downloads.begin, // Python itself has arrived, and has not had to share the connection
  });
  const keepsBytecode = await mountBytecode(pyodide);
  const globals = pyodide.toPy({ __name__: "installer", later, download: downloadNow });
  const run = code => pyodide.runPython(code, { globals });
  run(installer);
  run(`unpacker = begin('${BYTECODE}', later, lambda address: download(address).to_bytes())`);
  for (const [module, addresses] of Object.entries(stages)) {
    tell({ step: module });
    for (const address of addresses) {
      const wheel = await downloads.content[address];
      if (!wheel) throw failure(address);
      globals.set("wheel", wheel);
      run("unpacker.add(wheel.to_bytes()); del wheel");
    }
    run(`import ${module}`);
  }
  for (const name of loaded) pyodide.loadedPackages[name] = "default channel";

  pyodide.FS.mkdirTree("/class");
  for (const [name, path] of Object.entries(settings.files)) {
    const content = await downloads.content[here(path)];
    // A file that the teacher has since removed is simply not offered.
    if (content) pyodide.FS.writeFile(`/class/${name}`, new Uint8Array(content));
  }
  run("end()");
  tell({ step: "widgets" });
  if (keepsBytecode) storeBytecode(pyodide, 5);
  // While these stop, the page says that Python is working.
  setInterval(() => tell({}), 250);
  return pyodide;
}

let started;

export function startOnce() {
  started ??= start().catch(error => {
    tell({ failed: error.message });
    throw error;
  });
  return started;
}

export async function loadPyodide({ stdout, stderr }) {
  const pyodide = await startOnce();
  pyodide.setStdout({ batched: stdout });
  pyodide.setStderr({ batched: stderr });
  return pyodide;
}
