"""The week of docs/background/model.md in plain Python, as a check on the compiled kernel.

It follows the rules word for word, one demand path at a time, and shares no code with the engine.
"""

import math
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

FACTORY = "Factory"
NOISE = 1e-3


def round_up(units, source):
    if not (source.minimum or source.multiple):
        return units
    if units <= NOISE:
        return 0
    units = max(units, source.minimum)
    return (
        math.ceil((units - NOISE) / source.multiple) * source.multiple if source.multiple else units
    )


def round_down(units, source):
    if source.multiple:
        units = math.floor((units + NOISE) / source.multiple) * source.multiple
    return units if units >= source.minimum - NOISE else 0


def play(product, targets, triggers, demand, held_up=(), still_overdue=()):
    """The ledger of one path, as {measure: {(location, week): units}}.

    `held_up` and `still_overdue` hold the (location, week) pairs for which each draw says yes.
    """
    weeks = _weeks(product, targets, triggers, demand, held_up, still_overdue)
    try:
        _, order = next(weeks)
        while True:
            _, order = weeks.send(order)
    except StopIteration as end:
        return end.value


def play_line(line, products, targets, demand):
    """The ledgers of a line's products, with nothing late."""
    running = {
        product: _weeks(product, own, own, path, (), ())
        for product, own, path in zip(products, targets, demand, strict=True)
    }
    taken, ledgers, asking = defaultdict(float), {}, {}

    def go_on(product, granted):
        try:
            asking[product] = running[product].send(granted)
        except StopIteration as end:
            ledgers[product] = end.value

    for product in products:
        go_on(product, None)
        for week, units in (
            (product.inventory.arrivals if product.inventory else {}).get(FACTORY, {}).items()
        ):
            taken[week] += units * line.products[product.name]
    while asking:
        first = min((now, p.factory_lead_time) for p, (now, _) in asking.items())
        alike = [p for p, (now, _) in asking.items() if (now, p.factory_lead_time) == first]
        orders, week = {p: asking.pop(p)[1] for p in alike}, sum(first)
        wanted = sum(units * line.products[p.name] for p, units in orders.items())
        left = max(0, line.capacity_in.get(week, line.capacity) - taken[week])
        for product, units in orders.items():
            if wanted > left:
                units = round_down(units * left / wanted, product.factory)
            taken[week] += units * line.products[product.name]
            go_on(product, units)
    return [ledgers[product] for product in products]


def _weeks(product, targets, triggers, demand, held_up, still_overdue):
    """Yields each factory order with its week, and is sent what is granted of it."""
    dcs, costs = product.dcs, product.costs
    names, early = [dc.name for dc in dcs], product.orders_placed == "start of week"
    horizon, lead = product.weeks, product.factory_lead_time
    fast = {dc.name: (dc.air or dc.sea).lead_time for dc in dcs}
    slow = {dc.name: (dc.sea or dc.air).lead_time for dc in dcs}
    two_modes = [name for name in names if fast[name] < slow[name]]
    last = horizon if product.end_of_life else horizon + lead + max(slow.values())
    first = 1 if product.inventory else 1 - lead - max(slow.values())
    by_name = dict(zip(names, dcs, strict=True))

    stock = dict.fromkeys([*names, FACTORY], 0.0)
    due = {name: defaultdict(float) for name in stock}
    if product.inventory:
        stock.update(product.inventory.on_hand)
        for name, arrivals in product.inventory.arrivals.items():
            due[name].update(arrivals)
    unsure = {name: defaultdict(float) for name in stock}  # the part of `due` that may be late
    overdue = dict.fromkeys(stock, 0.0)
    slow_lane = {dc.name: dc.sea or dc.air for dc in dcs}
    ledger = defaultdict(lambda: defaultdict(float))

    def forecast(name, week):
        weekly = by_name[name].forecast
        if week > horizon:
            return 0 if product.end_of_life else np.mean(weekly[-4:])
        return weekly[week - 1] if week >= 1 else 0

    def short(name, week, levels):
        if not 1 <= week <= last:
            return 0
        projected = stock[name] + sum(units for at, units in due[name].items() if at <= week)
        projected += overdue[name] * (week > now)
        projected -= sum(forecast(name, at) for at in range(now + (not early), week + 1))
        return max(0, (levels if name in two_modes else targets)[name][week] - projected)

    def sails(name, week):
        return (week - slow_lane[name].first_sailing) % slow_lane[name].sails_every == 0

    def sailing(name):
        landing = now + slow[name]
        weeks = range(landing, landing + slow_lane[name].sails_every)
        return max(short(name, week, targets) for week in weeks) if sails(name, now) else 0

    def sell():
        for name in names:
            stock[name] -= wanted[name]

    def lose(names):
        for name in names:
            unfilled = min(wanted[name], max(0, -stock[name]))
            ledger["filled"][name, now] = wanted[name] - unfilled
            ledger["lost"][name, now] = lost = unfilled * costs.lost_sales
            ledger["cost"][name, now] += lost * costs.lost_sale_cost
            stock[name] += lost

    def ship(requests, available, lead_times):
        modes = {
            name: "air" if by_name[name].air and lead_times is fast else "sea" for name in requests
        }
        lanes = {name: getattr(by_name[name], mode) for name, mode in modes.items()}
        sent = requests = {name: round_up(units, lanes[name]) for name, units in requests.items()}
        if (total := sum(requests.values())) > available:
            sent = {
                name: round_down(units * available / total, lanes[name])
                for name, units in requests.items()
            }
            for name in sorted(requests, key=lambda name: -sum(by_name[name].forecast)):
                left = available - sum(sent.values())
                sent[name] = round_down(min(requests[name], sent[name] + left), lanes[name])
        for name, units in sent.items():
            mode, rate = modes[name], lanes[name].cost
            ledger[mode][name, now] += units
            ledger["cost"][name, now] += units * (rate[max(now, 1) - 1] if np.ndim(rate) else rate)
            stock[FACTORY] -= units
            if mode == "sea":
                unsure[name][now + lead_times[name]] += units
            if lead_times[name]:
                due[name][now + lead_times[name]] += units
            else:
                stock[name] += units

    def weekly_charge(name):
        yearly = 0
        for rate in (costs.holding_rate, costs.depreciation_rate):
            local = rate[name] if isinstance(rate, Mapping) else rate
            yearly += local[max(now, 1) - 1] if np.ndim(local) else local
        return costs.unit_cost * yearly / 52

    for now in range(first, horizon + 1):
        for name in stock:
            stays = overdue[name] * ((name, now) in still_overdue)
            held = unsure[name][now] * ((name, now) in held_up)
            stock[name] += due[name].pop(now, 0) - held + overdue[name] - stays
            ledger["overdue"][name, now] = overdue[name] = stays + held

        wanted = {name: demand[i][now - 1] if now >= 1 else 0 for i, name in enumerate(names)}
        if not early:
            sell()
            lose(name for name in names if fast[name])

        requests = {
            name: short(name, now + fast[name], triggers) if name in two_modes else sailing(name)
            for name in names
        }
        ship(requests, max(0, stock[FACTORY]), fast)
        if not early:
            lose(name for name in names if not fast[name])

        span = max((slow[name] for name in two_modes), default=0)
        planned, reserve = dict.fromkeys(names, 0), 0
        for k in range(1, span):
            for name in names:
                if fast[name] + k < (slow[name] if name in two_modes else span):
                    planned[name] = max(planned[name], short(name, now + k + fast[name], triggers))
            receipts = sum(units for at, units in due[FACTORY].items() if at <= now + k)
            if k < lead:
                reserve = max(reserve, sum(planned.values()) - receipts - overdue[FACTORY])
        ledger["reserved"][FACTORY, now] = reserve

        requests = {name: max(0, sailing(name) - planned[name]) for name in two_modes}
        ship(requests, max(0, stock[FACTORY] - reserve), slow)

        if now + lead + min(fast.values()) <= last:
            need = 0
            for name in names:
                every = slow_lane[name].sails_every
                leaves = next(week for week in range(now + lead, -999, -1) if sails(name, week))
                start, end = min(now + slow[name], last), min(leaves + slow[name] + every - 1, last)
                most = max(short(name, week, targets) for week in range(start, end + 1))
                need += round_up(most, slow_lane[name])
            position = stock[FACTORY] + sum(due[FACTORY].values()) + overdue[FACTORY]
            factory = product.factory
            order = round_up(max(0, targets[FACTORY][now + lead] + need - position), factory)
            if order > (capacity := factory.capacity_in.get(now + lead, factory.capacity)):
                order = round_down(capacity, factory)
            order = yield now, order
            unsure[FACTORY][now + lead] = order
            due[FACTORY][now + lead] += order
            ledger["ordered"][FACTORY, now] = order

        if early:
            sell()
            lose(names)

        for name in stock:
            on_hand, backlog = max(0, stock[name]), max(0, -stock[name])
            ledger["on_hand"][name, now] = on_hand
            cost = on_hand * weekly_charge(name)
            written_off = costs.factory_obsolescence_rate
            if name != FACTORY:
                in_transit = sum(due[name].values()) + overdue[name]
                ledger["in_transit"][name, now] = in_transit
                ledger["backlog"][name, now] = backlog
                cost += in_transit * weekly_charge(FACTORY) + backlog * costs.backlog_cost
                written_off = costs.obsolescence_rate
            if now == horizon and product.end_of_life:
                cost += on_hand * costs.unit_cost * written_off
            ledger["cost"][name, now] += cost
    return ledger
