SIGN_UP = {
    "email": "email|strip|omit_blank|required_without:phone",
    "phone": "phone|format:national|region:GB|omit_blank|optional",
    "password": "str|min:12",
    "again": "str|same:password",
    "born": "day|max:today-18y",
    "is_company": "bool|default:false",
    "vat_id": "str|required_if:is_company",
    "avatar": "image|optional|max:2MB|types:png,jpeg|min_size:64x64",
}
