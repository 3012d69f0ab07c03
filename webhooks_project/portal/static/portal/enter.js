// The link's token is in the fragment, which only the browser sees. This posts it.
"use strict";

const form = document.getElementById("enter");
const originOf = (url) => url && new URL(url).origin;

function readLink() {
  const token = location.hash.slice(1);
  form.link.value = token;
  form.link.closest(".entry").hidden = Boolean(token);
  // From anywhere but the product it takes a click: some mail scanners run scripts.
  const product = originOf(form.dataset.product);
  if (token && product && originOf(document.referrer) === product) {
    // Before the page has loaded, submitting replaces it in the history: Back leads to the product.
    form.requestSubmit();
  }
}

form.addEventListener("submit", () => history.replaceState(null, "", location.pathname));
window.addEventListener("hashchange", readLink);
readLink();
