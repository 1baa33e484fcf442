// The controls for mode, tau and the time bound. A setting at its default reads as "".

import { byId } from "./elements.js";

// Each arrow key on the slider is a change, and only the last one should run.
const SETTLE_MS = 200;

export class Controls {
  #fields = byId("ask").elements;
  #defaultTau;
  #timer;

  constructor(defaultTau, onChange) {
    this.#defaultTau = String(defaultTau);
    const settings = document.querySelector(".settings");
    settings.addEventListener("input", () => this.#refresh());
    settings.addEventListener("change", (event) => {
      clearTimeout(this.#timer);
      if (event.target.name !== "time_bound_ms") this.#timer = setTimeout(onChange, SETTLE_MS);
    });
    byId("ask").addEventListener("submit", () => clearTimeout(this.#timer));
    this.settings = {};
  }

  get settings() {
    const { mode, tau, time_bound_ms } = this.#fields;
    return {
      mode: mode.value === "exact" ? "exact" : "",
      tau: tau.value === this.#defaultTau ? "" : tau.value,
      time_bound_ms: time_bound_ms.value,
    };
  }

  set settings({ mode, tau, time_bound_ms }) {
    clearTimeout(this.#timer);
    this.#fields.mode.value = mode === "exact" ? "exact" : "semantic";
    this.#fields.tau.value = Number.isNaN(parseFloat(tau)) ? this.#defaultTau : parseFloat(tau);
    this.#fields.time_bound_ms.value = Number(time_bound_ms) > 0 ? Number(time_bound_ms) : "";
    this.#refresh();
  }

  #refresh() {
    const { mode, tau } = this.#fields;
    tau.disabled = mode.value === "exact";
    byId("tau-value").textContent = tau.valueAsNumber.toFixed(2);
  }
}
