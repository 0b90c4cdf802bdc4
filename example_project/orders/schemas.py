from mindoff_validation import Rule, compile_schema

LINE = {
    "sku": "str|re:[A-Z]{3}-[0-9]{3}",
    "qty": "int|between:1,99",
    "price": "decimal|between:0,100000|places:2",
}

QUOTE = compile_schema(
    {
        "reference": "str|min:3|max:20",
        "customer": {"email": "email", "age": int},
        "lines": Rule({"type": "list", "range": (1, 100), "items": LINE}),
    }
)
