// A worker that downloads groups of files, one group after another. Python blocks its own worker, but not this one.

let received = 0;

async function download({ address, cache }) {
  const counter = new TransformStream({
    transform(chunk, stream) {
      postMessage({ received: (received += chunk.length) });
      stream.enqueue(chunk);
    },
  });
  try {
    const response = await fetch(address, { cache });
    if (!response.ok) throw new Error(response.statusText);
    const content = await new Response(response.body.pipeThrough(counter)).arrayBuffer();
    postMessage({ address, content }, [content]);
  } catch {
    postMessage({ address, content: null });
  }
}

onmessage = async ({ data: groups }) => {
  for (const group of groups) await Promise.all(group.map(download));
  close();
};
postMessage({ ready: true });
