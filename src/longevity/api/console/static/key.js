// The API key. It lasts as long as the tab, and leaves it only in the Authorization header.

const STORED_AS = "longevity-key";
const dialog = document.querySelector("#key-dialog");
const input = document.querySelector("#key");
const forget = document.querySelector("#forget-key");
let asking = null;

export const storedKey = () => sessionStorage.getItem(STORED_AS);

export function storeKey(key) {
  if (key) sessionStorage.setItem(STORED_AS, key);
  else sessionStorage.removeItem(STORED_AS);
  forget.hidden = !key;
}

/** Resolves to whether a key was given. Requests that are refused together share one question. */
export function askForKey(fault = "") {
  asking ??= new Promise((resolve) => {
    document.querySelector("#key-fault").textContent = fault;
    dialog.returnValue = "";
    dialog.onclose = () => {
      const given = dialog.returnValue === "use";
      if (given) storeKey(input.value.trim());
      input.value = "";
      asking = null;
      resolve(given);
    };
    dialog.showModal();
  });
  return asking;
}

forget.hidden = !storedKey();
forget.addEventListener("click", () => {
  storeKey(null);
  location.reload();
});
