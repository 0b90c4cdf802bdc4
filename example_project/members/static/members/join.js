const form = document.querySelector("form");
const inputs = [...form.querySelectorAll("[aria-describedby]")];
const trouble = document.querySelector("#trouble");
const result = document.querySelector("#result");

const touched = new Set();
let newest = 0; // Counts edits and requests. An answer to anything older is dropped.
let pause;
let isSubmitting = false;

function say(element, text) {
  // As text, and never as HTML. A screen reader would repeat a text that is set again.
  if (element.textContent !== text) element.textContent = text;
}

function show(errors) {
  for (const input of inputs) {
    const messages = errors[input.name] ?? [];
    const label = input.labels[0].textContent; // Heard alone, a message must name its input.
    const note = document.getElementById(input.getAttribute("aria-describedby"));
    say(note, messages.map((message) => `${label} ${message}.`).join(" "));
    input.ariaInvalid = messages.length ? "true" : null;
  }
  const others = Object.keys(errors).filter((name) => !inputs.some((input) => input.name === name));
  say(trouble, others.flatMap((name) => errors[name]).join(" "));
}

/** Gives `{errors}`, `{member}`, `{problem}`, or `{}` for a check that passed. */
async function send(headers) {
  try {
    const response = await fetch(form.action, {
      method: "POST",
      body: new FormData(form),
      headers: { Accept: "application/json", ...headers },
      signal: AbortSignal.timeout(20_000),
    });
    if (response.status === 204) return {};
    if (response.status === 201) return { member: await response.json() };
    if (response.status === 422) return { errors: (await response.json()).errors };
    return { problem: `The server answered with error ${response.status}. Try again.` };
  } catch {
    return { problem: "The server cannot be reached. Check your connection, and try again." };
  }
}

async function check() {
  clearTimeout(pause);
  if (isSubmitting || !touched.size) return;
  const mine = ++newest;
  const answer = await send({ Precognition: "true", "Precognition-Validate-Only": [...touched].join() });
  if (mine !== newest) return;
  if (answer.problem) say(trouble, answer.problem);
  else show(answer.errors ?? {});
}

// An input is first checked when it is left, and from then on as it is typed.
form.addEventListener("change", (event) => {
  touched.add(event.target.name);
  check();
});

form.addEventListener("input", () => {
  newest++;
  clearTimeout(pause);
  pause = setTimeout(check, 300);
});

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (isSubmitting) return;
  isSubmitting = true;
  const mine = ++newest;
  say(trouble, "");
  say(result, "");
  const answer = await send({});
  isSubmitting = false;
  if (answer.problem) return say(trouble, answer.problem);
  show(answer.errors ?? {});
  if (answer.member) {
    form.reset();
    touched.clear();
    return say(result, `Welcome, ${answer.member.email}.`);
  }
  inputs.forEach((input) => touched.add(input.name));
  form.querySelector("[aria-invalid]")?.focus();
  if (mine !== newest) check(); // The form was edited meanwhile.
});
