// tsc fails if a line that expects an error has none, as it would if a type were `any`.
import type { components, paths } from "./api.js";

type Schemas = components["schemas"];
type SignUp = paths["/sign-up/"]["post"];
type Pickup = paths["/pickup/"]["post"]["requestBody"]["content"]["application/json"];
type Upload = paths["/members/import/"]["post"]["requestBody"]["content"];

const slot: Schemas["PickupBody"] = { day: "2030-05-01", from: "09:00" };
const body: Pickup = slot;
// @ts-expect-error: `from` is required.
const early: Pickup = { day: "2030-05-01" };

type Line = Schemas["QuoteRequest"]["lines"][number];
const qty: Line["qty"] = 2;
// @ts-expect-error: a quantity is a number.
const spelt: Line["qty"] = "two";

type Part = Upload["multipart/form-data"]["file"];
// @ts-expect-error: JSON cannot hold a file.
type Inline = Upload["application/json"];

type Asking = SignUp["parameters"]["header"];
const live: Asking = { Precognition: "true", "Precognition-Validate-Only": "email" };
// @ts-expect-error: the header has one value.
const vague: Asking = { Precognition: "yes" };

declare const passed: SignUp["responses"][204];
const success: "true" | undefined = passed.headers["Precognition-Success"];

declare const failed: SignUp["responses"][422]["content"]["application/json"];
const messages: string[] = failed.errors["email"];
// @ts-expect-error: a field has a list of messages.
const message: string = failed.errors["email"];
const rule: string = failed.data[0].rule;
const label: string | null = failed.data[0].label;
const least: unknown = failed.data[0].params["min"];
// @ts-expect-error: a failure of the whole form has no field.
const field: string = failed.data[0].field;
// @ts-expect-error: only a live view has this answer.
type NotLive = paths["/price/"]["post"]["responses"][422];
