// The sender's side of an update, as docs/network-updates.md describes it. The key stays here.

import { ApiError, get, poll, post, request } from "../../core/api.js";
import { sleep } from "../../core/dom.js";
import { hmacSha256, sha256, toHex } from "./hmac.js";

const PATH = "/api/update";
const PIECE_BYTES = 16_384; // a board allows a body 15 s
const LOOK_MS = 500;
const RESTARTS_S = 90; // beyond the trial: for two starts that hang, and the old version's

const encode = (text) => new TextEncoder().encode(text);
const failure = (message) => new ApiError({ code: "refused", message });
const bytesOf = async (blob) => new Uint8Array(await blob.arrayBuffer());

// A package is its manifest on one line, and then the files that it lists.
export async function readPackage(file) {
  const bytes = await bytesOf(file);
  const manifest = bytes.subarray(0, bytes.indexOf(10));
  const files = {};
  let [at, described] = [manifest.length + 1];
  try {
    described = JSON.parse(new TextDecoder().decode(manifest));
    for (const [name, size] of described.files) files[name] = bytes.subarray(at, (at += size));
  } catch {
    throw failure("this file is not an update");
  }
  const isWhole = ([name, , digest]) => toHex(sha256(files[name])) === digest;
  if (!described.files.every(isWhole)) throw failure("this file is cut off or damaged");
  return { manifest, files, described };
}

// `show(words, share)` is told how far it is. False if the gateway runs that version already.
export async function sendUpdate(update, key, show) {
  const { id, install: before } = await get(PATH);
  let oldPage; // as much of it as gives way
  let hasRestarted = false;

  function sign(purpose, challenge, subject) {
    const words = ["weighgate-update-1", purpose, id, challenge, toHex(sha256(subject))];
    return toHex(hmacSha256(encode(key), encode(words.join(":"))));
  }

  async function signed(path, purpose, subject, body) {
    const { challenge } = await post(`${PATH}/challenge`);
    return post(`${path}?signature=${sign(purpose, challenge, subject)}`, body);
  }

  async function fetchOldPage({ upload, undo }) {
    const [manifest, described, files] = [encode(undo.manifest), JSON.parse(undo.manifest), {}];
    let isSound = sign("undo", upload, manifest) === undo.signature;
    for (const [name, , digest] of described.files) {
      files[name] = await bytesOf(await get(`${PATH}/files/${name}`, { raw: true }));
      isSound &&= toHex(sha256(files[name])) === digest;
    }
    if (!isSound) throw failure("the copy of the old page arrived damaged");
    return { manifest, files };
  }

  async function sendFiles(names, files, upload) {
    const total = names.reduce((sum, name) => sum + files[name].length, 0);
    let done = 0;
    for (const name of names) {
      for (let at = 0; at < files[name].length; at += PIECE_BYTES) {
        show("Sending. The gateway goes on weighing.", done / total);
        const piece = new Blob([files[name].subarray(at, at + PIECE_BYTES)]);
        await request("PUT", `${PATH}/files/${name}?upload=${upload}&at=${at}`, piece);
        done += piece.size;
      }
    }
  }

  // Whether the gateway restarts.
  async function send({ manifest, files }) {
    const begun = await signed(PATH, "install", manifest, new Blob([manifest]));
    try {
      if (begun.undo) oldPage = await fetchOldPage(begun);
      await sendFiles(begun.wanted, files, begun.upload);
    } catch (error) {
      await request("DELETE", `${PATH}?upload=${begun.upload}`).catch(() => {});
      if (error.code !== "no-answer") throw error;
      throw failure("the upload was cut off, so the old version stays");
    }
    try {
      return (await post(`${PATH}/install?upload=${begun.upload}`)).restarting;
    } catch (error) {
      if (error.code !== "no-answer") throw error;
      return true; // only the answer may be lost; what runs next will tell
    }
  }

  async function seeThroughTrial({ bundle, trial_s }) {
    show("Restarting. Keep this page open, or the old version comes back.");
    const endMs = performance.now() + 1000 * (trial_s + RESTARTS_S);
    while (performance.now() < endMs) {
      await sleep(LOOK_MS);
      const { install, restarting } = await poll(PATH).catch(() => ({ restarting: true }));
      if (restarting) continue;
      if (install.bundle !== bundle) {
        const reason = install.failed?.reason ?? "it was never started";
        throw failure(`the new version failed, so the old one runs: ${reason}`);
      }
      try {
        return await signed(`${PATH}/confirm`, "confirm", encode(bundle));
      } catch (error) {
        if (hasRestarted) continue; // so the key and the token are right
        if (error.code === "cancelled") throw error;
        if (error.code === "wrong-key") {
          throw failure("wrong key: type it again before the trial ends");
        }
      }
    }
    throw failure("the gateway has not come back at this address");
  }

  // Sending the version that runs removes any other, and puts its page back.
  async function tidyUp() {
    if ((await poll(PATH)).install.bundle !== before.bundle) return;
    const nothing = { ...update.described, bundle: before.bundle, files: [] };
    await send(oldPage ?? { manifest: encode(JSON.stringify(nothing)) });
  }

  try {
    // An earlier sender may have left just this version on trial.
    const waits = before.on_trial && before.bundle === update.described.bundle;
    hasRestarted = !waits && (await send(update));
    if (!waits && !hasRestarted) return false;
    await seeThroughTrial(update.described);
  } catch (error) {
    if (oldPage || hasRestarted) await tidyUp().catch(() => {});
    throw error;
  }
  // Now there is room for whatever of the page had none.
  await send(update).catch(() => {
    throw failure("the new version runs, but may lack its page: send the same file again");
  });
  return true;
}
