// Requests to the server. Every URL is relative, so the page works under any path prefix.

import { askForToken, storedToken } from "./token.js";

export class TokenDeclined extends Error {
  message = "This server needs a token. Reload the page to enter it.";
}

/** The response, or an Error with the server's message. With `quiet`, a 401 does not ask for the token. */
export async function request(path, { quiet = false, headers = {}, ...options } = {}) {
  for (;;) {
    const token = storedToken();
    const authorization = token ? { Authorization: `Bearer ${token}` } : {};
    const response = await fetch(path, { ...options, headers: { ...headers, ...authorization } }).catch((error) => {
      throw options.signal?.aborted ? error : new Error("The server cannot be reached. Is sgq still running?");
    });
    if (response.ok) return response;
    const refusal = await refusalOf(response);
    if (response.status !== 401 || quiet) throw refusal;
    if (token === storedToken() && !(await askForToken())) throw new TokenDeclined();
  }
}

/** Posts a query and its settings. Those that are empty are left to the server. */
export function post(path, question, options = {}) {
  const body = new URLSearchParams(Object.entries(question).filter(([, value]) => value !== ""));
  return request(path, { method: "POST", body, ...options });
}

async function refusalOf(response) {
  // A proxy's error page is HTML, and no use as a message.
  const isOurs = response.headers.get("Content-Type")?.startsWith("text/plain");
  const message = isOurs ? (await response.text()).trim() : "";
  return new Error(message || `The server answered with status ${response.status}.`);
}
