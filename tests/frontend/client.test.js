// The real client, against the views of urls.py. with_node.py starts their server.
import assert from "node:assert/strict";
import { test } from "node:test";
import { client, createValidator } from "laravel-precognition";

const address = process.env.LIVE_ADDRESS;
const cookies = (await fetch(`${address}/log-in`)).headers.getSetCookie();
const cookie = cookies.map((each) => each.split(";")[0]).join("; ");

// Node has no cookies of its own, so these stand in for a browser's.
globalThis.document = { cookie };
const headers = { Cookie: cookie };
client.withBaseURL(address).withXsrfCookieName("csrftoken").withXsrfHeaderName("X-CSRFToken");

const photo = new File(["a photo"], "a.txt");
const empty = new File([], "a.txt");
const tea = { sku: "tea", qty: 1 };
const GOOD = { name: "Ada", lines: [tea], starts: "", gift: false, photo, note: "hi" };
const BAD = { ...GOOD, name: "A", lines: [{ sku: "t", qty: 0 }, tea, { sku: "", qty: 1 }], photo: empty };
const FIELDS = Object.keys(GOOD);

const rows = async () => (await (await fetch(`${address}/rows`)).json()).rows;
const names = (errors) => Object.keys(errors).sort();

/** The errors that a form would show, once the client has checked these fields. */
async function check(url, data, only, { files = false } = {}) {
  let request;
  const validator = createValidator((each) => (request = each.post(url, data, { headers })));
  if (files) validator.validateFiles();
  validator.setTimeout(0).validate({ only });
  const response = await request.catch((error) => error.response ?? Promise.reject(error));
  assert.equal(response.status, validator.hasErrors() ? 422 : 204);
  return validator.errors();
}

const submit = (url, data) => client.post(url, data, { headers, precognitive: false, onValidationError: (r) => r });

for (const url of ["/django", "/drf", "/plain", "/gathering", "/schema"]) {
  test(`${url}: in multipart, the errors are those of the real request`, async () => {
    const errors = await check(url, BAD, FIELDS, { files: true });
    assert.deepEqual(names(errors), ["lines.0.qty", "lines.0.sku", "lines.2.sku", "name", "photo"]);
    assert.deepEqual(errors, (await submit(url, BAD)).data.errors);
  });

  test(`${url}: in JSON they are too, but for the file that is left out`, async () => {
    const { photo, ...others } = (await submit(url, BAD)).data.errors;
    assert.deepEqual(await check(url, BAD, FIELDS), others);
  });

  test(`${url}: only the real request needs its file`, async () => {
    const { photo, ...others } = GOOD;
    assert.deepEqual(await check(url, others, FIELDS), {});
    assert.deepEqual(names((await submit(url, others)).data.errors), ["photo"]);
  });

  test(`${url}: only the real request writes`, async () => {
    const before = await rows();
    assert.deepEqual(await check(url, GOOD, FIELDS), {});
    assert.deepEqual(await check(url, GOOD, FIELDS, { files: true }), {});
    await check(url, BAD, FIELDS);
    assert.equal(await rows(), before);
    assert.equal((await submit(url, GOOD)).status, 201);
    assert.equal(await rows(), before + 2);
  });

  test(`${url}: names and wildcards choose the fields`, async () => {
    for (const files of [false, true]) {
      const chosen = async (...only) => names(await check(url, BAD, only, { files }));
      assert.deepEqual(await chosen("lines.*.sku"), ["lines.0.sku", "lines.2.sku"]);
      assert.deepEqual(await chosen("name", "lines.0.qty"), ["lines.0.qty", "name"]);
      assert.deepEqual(await chosen("starts", "lines.1.*"), []);
    }
  });

  // The client throws, and does not call onForbidden, if the answer lacks `Precognition: true`.
  const statusWith = (headers) => client.post(url, BAD, { headers, onForbidden: (r) => r.status });

  test(`${url}: a request without the CSRF token is forbidden`, async (t) => {
    t.after(() => (document.cookie = cookie));
    document.cookie = "";
    assert.equal(await statusWith(headers), 403);
  });

  if (url !== "/django") {
    test(`${url}: a stranger is forbidden`, async () => {
      assert.equal(await statusWith({ Cookie: cookie.match(/csrftoken=\w+/)[0] }), 403);
    });
  }
}
