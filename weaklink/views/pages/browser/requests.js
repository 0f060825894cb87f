// Asks the page's own server for another page. A new request ends the one before, whose work the
// server then stops.

class Asker {
  #request = null;

  cancel() {
    this.#request?.abort();
  }

  // Gives {main, title} or {fault}, and never settles if it is cancelled.
  ask(address, { method = "GET", accept = "*/*" } = {}) {
    this.cancel();
    const request = (this.#request = new XMLHttpRequest());
    return new Promise((resolve) => {
      request.onerror = () => resolve({ fault: "The server cannot be reached." });
      request.onload = () => {
        const main = request.response?.querySelector("main");
        const cause = main?.querySelector(".notice")?.textContent;
        const fault = request.status >= 300 || !main ? cause ?? `Status ${request.status}.` : null;
        resolve({ main, title: request.response?.title, fault });
      };
      request.open(method, address);
      request.responseType = "document";
      request.setRequestHeader("Accept", accept);
      request.send();
    });
  }
}

const faultNotice = (fault) => html("p", { class: "notice unmet", role: "alert" }, fault);
