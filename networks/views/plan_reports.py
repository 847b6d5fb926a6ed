"""The pages of a plan's spectrum and of its bill of materials."""

from collections import defaultdict

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from experimentdb.core.amounts import amount, exactly
from experimentdb.core.errors import InputError, some
from experimentdb.pages.browsing import browsed
from experimentdb.pages.parts import Export, Listing, Tile, page, with_query
from networks.core.display.examined import ExaminedPlan
from networks.core.display.reports import bill_in_words, bill_table
from networks.core.operation.bill import Bill, Item
from networks.figures.spectrum import slot_word, spectrum_figure
from networks.models import Plan
from networks.views.plan_parts import capitalised, plan_context, plan_tab


@plan_tab
def spectrum(request: HttpRequest, row: Plan, found: ExaminedPlan) -> HttpResponse:
    try:
        assigned = found.spectrum
    except InputError as error:
        messages.error(request, f"The spectrum cannot be shown: {error}.")
        return redirect(row)
    word = slot_word(found)
    rows = [
        (" > ".join(circuit.path), circuit.mode, circuit.count, width, " ".join(map(str, starts)))
        for circuit, starts, width in zip(
            found.plan.circuits, assigned.channels, assigned.widths, strict=True
        )
    ]
    columns = ("path", "mode", "circuits", f"{word}s each", f"first {word} of each")
    download = with_query(request, csv="slots")
    whole = Listing("Circuits", capitalised(columns), rows, download=download)
    listing = browsed(request, whole, "slots")
    busiest = " – ".join(assigned.busiest_fibre or ())
    return page(
        request,
        "networks/plan_spectrum.html",
        [spectrum_figure(found)],
        [Export("slots", columns, listing.as_browsed(rows))],
        tiles=[
            Tile(f"{word.title()}s needed", assigned.used, f"of {assigned.band:,} in the band"),
            Tile(
                "On the busiest fibre",
                assigned.busiest_load,
                f"{busiest}; no assignment needs fewer",
            ),
        ],
        exhausted=some((" – ".join(fibre) for fibre in assigned.exhausted), 6),
        listing=listing,
        **plan_context(request, row),
    )


@plan_tab
def bill(request: HttpRequest, row: Plan, found: ExaminedPlan) -> HttpResponse:
    bill = found.bill
    columns, rows = bill_table(bill)
    by_node = Listing(
        "By node and mode",
        capitalised(columns),
        [item._replace(mode=item.mode or "standard") for item in bill.items],
        note="A transceiver costs half of its circuit. The plan without bypass has a circuit on "
        "each single fibre, and ignores any limits on transceivers.",
        download=with_query(request, csv="bill"),
        latex=with_query(request, tex="bill"),
    )
    listing = browsed(request, by_node, "items")
    return page(
        request,
        "networks/plan_bill.html",
        exports=[Export("bill", columns, listing.as_browsed(rows))],
        verdict=bill_in_words(bill),
        listings=[
            Listing("By mode", capitalised(columns[1:]), _totals_by_mode(bill)),
            listing,
        ],
        **plan_context(request, row),
    )


def _totals_by_mode(bill: Bill) -> list[tuple[object, ...]]:
    items: dict[str, list[Item]] = defaultdict(list)
    for item in bill.items:
        items[item.mode or "standard"].append(item)
    return [
        (
            mode,
            sum(item.transceivers for item in own),
            amount(sum(exactly(item.cost) for item in own)),
            sum(item.transceivers_without_bypass for item in own),
            amount(sum(exactly(item.cost_without_bypass) for item in own)),
        )
        for mode, own in sorted(items.items())
    ]
