// Messages of the page itself, which must work when the program does not.

/**
 * Shows a message in place of the last of its kind, until a button is pressed.
 * @param {string} kind
 * @param {string} text
 * @param {string} detail
 * @param {Record<string, () => void>} actions by their labels; the first is the main one
 */
export function showMessage(kind, text, detail, actions) {
  const message = Object.assign(document.createElement("div"), { id: kind });
  const words = document.createElement("p");
  words.append(text, Object.assign(document.createElement("small"), { textContent: detail }));
  message.append(words);
  Object.entries(actions).forEach(([label, act], rank) => {
    const button = Object.assign(document.createElement("button"), { textContent: label, className: rank === 0 ? "button primary" : "button" });
    button.addEventListener("click", () => {
      message.remove();
      act();
    });
    message.append(button);
  });
  document.getElementById(kind)?.remove();
  document.getElementById("messages")?.append(message);
}
