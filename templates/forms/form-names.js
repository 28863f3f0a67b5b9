// A name that came whole, from a standard that does not divide names, can be split by the person who knows it.
import { itemOf, partsOf, put } from "./form-lookups.js";

function split(name) {
  const [surname, given] = name.split(/\s*,\s*/);
  const words = name.split(/\s+/);
  return given ? [given, surname] : [words.slice(0, -1).join(" "), words.at(-1)];
}

export function enhanceNames(scope) {
  for (const box of scope.querySelectorAll("[data-part=name], [data-part=surname], [data-part=organisation]")) {
    const [[given], [surname]] = ["given_name", "surname"].map((part) => partsOf(itemOf(box), part));
    const isWhole = given && surname && !given.value && (surname === box || !surname.value);
    if (!isWhole || box.splitter || !/^[^\s,]+(,? [^\s,]+){1,3}$/.test(box.value.trim())) continue;
    const { split: textContent } = box.closest(".f-form").dataset;
    box.splitter = Object.assign(document.createElement("button"), { type: "button", className: "btn btn-sm btn-link px-0", textContent });
    box.after(box.splitter);
    box.splitter.addEventListener("click", () => {
      const names = split(box.value.trim());
      put(box, "");
      put(given, names[0]);
      put(surname, names[1]);
      box.splitter.remove();
      given.focus();
    });
  }
}
