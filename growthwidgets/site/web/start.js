// The kernel's worker imports this in place of Pyodide. It starts Pyodide with the packages already installed.

const here = path => new URL(path, import.meta.url).href;
const tell = news => self.postMessage({ growthwidgets: news });

async function request(address) {
  // Our own files change when the site is built again. Pyodide's do not.
  const cache = address.startsWith(here(".")) ? "no-cache" : "default";
  const response = await fetch(address, { cache }).catch(() => null);
  if (!response?.ok) throw new Error(`${address} could not be downloaded.`);
  return response;
}

let received = 0;

async function download(address) {
  const counter = new TransformStream({
    transform(chunk, stream) {
      received += chunk.length;
      tell({ received });
      stream.enqueue(chunk);
    },
  });
  return new Response((await request(address)).body.pipeThrough(counter)).arrayBuffer();
}

// An import cannot await, so this blocks the worker.
function downloadNow(address) {
  tell({ doing: "Downloading…" });
  const call = new XMLHttpRequest();
  call.open("GET", address, false);
  call.responseType = "arraybuffer";
  call.send();
  if (call.status !== 200) throw new Error(`${address} could not be downloaded.`);
  tell({ doing: "" });
  return call.response;
}

// The lock file's entries for these packages and all that they need, apart from those to leave out.
function withDependencies(lock, names, leftOut) {
  const wanted = new Set(names);
  for (const name of wanted) {
    for (const other of lock.packages[name].depends) wanted.add(other.replaceAll("_", "-").toLowerCase());
  }
  return [...wanted].filter(name => !leftOut.includes(name)).map(name => lock.packages[name]);
}

// Compiling is most of the wait, so the bytecode stays in the browser for the next visit.
async function mountBytecode({ FS }, folder) {
  FS.mkdirTree(folder);
  FS.mount(FS.filesystems.IDBFS, { autoPersist: true }, folder);
  const refused = await new Promise(done => FS.syncfs(true, done)).catch(error => error);
  if (refused) FS.unmount(folder);
}

async function start({ packages, indexURL, ...options }) {
  const settings = await (await request(here("settings.json"))).json();
  const base = here(settings.pyodide);
  const own = download(here("packages.zip"));
  const source = request(here("installer.txt")).then(response => response.text());
  const lock = await (await request(`${base}pyodide-lock.json`)).json();
  const first = withDependencies(lock, settings.first, settings.unused);
  const wheels = [own, ...first.map(entry => download(base + entry.file_name))];
  // A file that the teacher has since removed is simply not offered.
  const files = Object.entries(settings.files).map(([name, path]) => [name, download(here(path)).catch(() => null)]);
  Promise.all(wheels).catch(error => tell({ failed: error.message }));

  const runtime = await import(`${base}pyodide.mjs`);
  const pyodide = await runtime.loadPyodide({
    ...options,
    indexURL: base,
    env: settings.environment,
    convertNullToNone: true, // for the messages from widgets
  });
  await mountBytecode(pyodide, "/growthwidgets-bytecode");
  const globals = pyodide.toPy({ __name__: "installer" });
  const run = code => pyodide.runPython(code, { globals });
  run(await source);
  run("keep_bytecode('/growthwidgets-bytecode')");
  for (const wheel of wheels) {
    globals.set("wheel", await wheel);
    run("unpack(wheel.to_bytes())");
  }
  globals.delete("wheel");
  for (const entry of first) pyodide.loadedPackages[entry.name] = "default channel";

  const later = { python_calamine: [here(settings.calamine)] };
  const present = [...settings.unused, ...first.map(entry => entry.name.replaceAll("_", "-").toLowerCase())];
  for (const name of settings.later) {
    later[name] = withDependencies(lock, [name], present).map(entry => base + entry.file_name);
  }
  globals.set("later", pyodide.toPy(later));
  globals.set("download", downloadNow);
  run("sys.meta_path.insert(0, OnDemand(later, lambda address: download(address).to_bytes()))");

  pyodide.FS.mkdirTree("/class");
  for (const [name, content] of files) {
    if (await content) pyodide.FS.writeFile(`/class/${name}`, new Uint8Array(await content));
  }
  pyodide.registerJsModule("growthwidgets_page", { tell: step => tell({ step }) });
  tell({ step: "kernel" });
  run("mend_widget_messages()");
  // While these stop, the page says that Python is working.
  setInterval(() => tell({}), 250);
  return pyodide;
}

export async function loadPyodide(options) {
  try {
    return await start(options);
  } catch (error) {
    tell({ failed: error.message });
    throw error;
  }
}
