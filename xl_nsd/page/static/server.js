// Talks to the server, and hands files to the planner.

import { make } from "./elements.js";

/** The job's answer. Aborting the `signal` hangs up, which cancels the job. */
export async function runJob(kind, book, options, onProgress, signal) {
  const query = new URLSearchParams({ name: book.name, ...options });
  const reply = await fetch(`jobs/${kind}?${query}`, { method: "POST", body: book.bytes, signal });
  if (!reply.ok) return { failure: await reply.text() };
  const reader = reply.body.pipeThrough(new TextDecoderStream()).getReader();
  let begun = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    const lines = part.value.split("\n");
    lines[0] = begun + lines[0];
    begun = lines.pop();
    for (const event of lines.map((line) => JSON.parse(line))) {
      if (!("doing" in event)) return event;
      onProgress(event);
    }
  }
  throw new Error("The reply was cut short.");
}

export const stopServer = () => fetch("stop", { method: "POST" }).catch(() => {});

/** A file from an answer, as a job takes it. */
export function unpacked({ name, content }) {
  const text = atob(content);
  return { name, bytes: new Uint8Array(text.length).map((_, at) => text.charCodeAt(at)) };
}

export function download(file) {
  const { name, bytes } = unpacked(file);
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
