"""Amounts of money that are written with their currency, as spreadsheets show and export them."""

import re

_CODES = "USD|EUR|GBP|JPY|CHF|CNY|RMB|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK"
_CODES += "|HUF|RON|RUB|TRY|BRL|MXN|ZAR|KRW|SGD|HKD|AED|ILS"
_CURRENCY = rf"(?:US|CA?|AU?|NZ|HK|MX|R|S)?\$|[£¥￥€₩₪₫₱₴₹₺₽฿]|zł|Kč|kr\.?|{_CODES}"
_SIGN = r"[-+\u2212]?"
_DIGITS = r"[.,]?[0-9](?:[0-9.,'\u2019\s]*[0-9])?"
_AMOUNT = re.compile(
    rf"({_SIGN})\s*(?:({_CURRENCY})\s*)?({_SIGN})({_DIGITS})(?:[.,]-+)?(?:\s*({_CURRENCY}))?"
)
_OWED = re.compile(r"([^()]*)\(([^()]*)\)([^()]*)")
_IN_FORMAT = re.compile(rf"\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|_.|({_CURRENCY})")
_USUAL_CODES = {
    "$": "USD",
    "US$": "USD",
    "€": "EUR",
    "£": "GBP",
    "¥": "JPY",
    "￥": "JPY",
    "₹": "INR",
    "RMB": "CNY",
}


class Amount(str):
    """A cell such as $10.00. As a name it is that text, and as a number it is `digits`."""

    digits: str
    currency: str


def to_amount(cell: object) -> Amount | None:
    """The currency may stand before or after the number. Accountants' brackets make it negative."""
    if not isinstance(cell, str) or len(cell) > 100:
        return None
    text = cell.strip()
    if owed := _OWED.fullmatch(text):
        text = "-" + "".join(owed.groups())
    if not (match := _AMOUNT.fullmatch(text)):
        return None
    outer, before, inner, digits, after = match.groups()
    if (outer and inner) or not (before or after):
        return None
    amount = Amount(cell)
    amount.digits, amount.currency = outer + inner + digits, after or before
    return amount


def currency_code(text: str) -> str:
    """One spelling for a currency's sign and its code."""
    return _USUAL_CODES.get(text.upper(), text.upper())


def is_currency(text: str) -> bool:
    return bool(re.fullmatch(_CURRENCY, text, re.IGNORECASE))


def format_currency(number_format: str) -> str:
    """The currency that a spreadsheet's number format shows, as [$€-407] does; nothing if it shows none."""
    signs = (tagged or bare for tagged, bare in _IN_FORMAT.findall(number_format.replace("\\", "")))
    return currency_code(next(filter(None, signs), ""))
