"""A product's part in this week's work."""

from nsd_engine import Reason
from nsd_workbook.results.changes import Change
from nsd_workbook.results.plans import ProductResult, Results
from nsd_workbook.results.track_record import Track
from nsd_workbook.results.why import departure
from xl_nsd.json_report.common import Json

_EXCEPTION = ("kind", "location", "week", "units", "money", "what", "remedy")


def week_of(product: ProductResult, results: Results) -> Json:
    report: Json = {
        "exceptions": [{key: getattr(own, key) for key in _EXCEPTION} for own in product.concerns],
        "cover": product.covers,
    }
    if product.actions:
        report["this_week"] = [action._asdict() for action in product.actions]
        report["why"] = list(map(_why, product.reasons))
    if change := results.changes.get(product.name):
        report["since_accepted"] = _change(change)
    if track := results.tracks.get(product.name):
        report["track_record"] = _track(track)
    return report


def _why(reason: Reason) -> Json:
    figures = reason._asdict()
    del figures["departure"]
    return figures | {"note": departure(reason)}


def _change(change: Change) -> Json:
    return {
        "week": change.accepted_in,
        "levels_kept": change.kept,
        "modes": change.modes,
        "targets_moved": change.moved,
        "inputs": [difference.name for difference in change.inputs],
        "text": change.text,
    }


def _track(track: Track) -> Json:
    return {
        "weeks": len(track.weeks),
        "forecast": track.forecast,
        "orders": track.orders,
        "promised_service": track.promised,
        "delivered_service": track.delivered,
    }
