// The bearer token. It is asked for at the first 401, lasts as long as the tab, and never enters the address.

import { byId } from "./elements.js";

const KEY = `sgq token ${location.pathname}`;

let token = inStorage((storage) => storage.getItem(KEY)) ?? "";
let asking = null;

export const storedToken = () => token;

/** Resolves to whether a token was given. Requests that are refused together share one dialog. */
export function askForToken() {
  asking ??= new Promise((resolve) => {
    const dialog = byId("token-dialog");
    const input = byId("token");
    byId("token-reason").textContent = token
      ? "The server refused that token. Try another."
      : "Whoever runs the server has it. It stays in this tab, and is no part of a shared link.";
    dialog.returnValue = "";
    dialog.onclose = () => {
      const isGiven = dialog.returnValue === "use";
      token = isGiven ? input.value.trim() : "";
      inStorage((storage) => storage.setItem(KEY, token));
      input.value = "";
      asking = null;
      resolve(isGiven);
    };
    dialog.showModal();
  });
  return asking;
}

// A browser that blocks site data throws at any use of storage. The token then lasts until a reload.
function inStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}
