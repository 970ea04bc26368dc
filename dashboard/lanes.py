"""How the bedside view shares its height among a bed's signals. Each trace has its numbers beside it."""

from bus.signals import Role
from dashboard.tape import HISTORY_S, Tape

_LEAST_ROWS = 3  # a heading and two rows of dots, or the smallest large digits
_LEAST_ECG_ROWS = 7  # with its heading and labels, 20 dots from trough to peak
_ECG_SHARES = 2


def lanes(tape: Tape, height: int) -> dict[Role, int]:
    """The rows of each, from the top. Those that do not fit are left out, the pressure first."""
    roles = [role for role in HISTORY_S if role in tape.traces]
    if Role.PLETH in roles and Role.SPO2 in roles:
        roles.remove(Role.SPO2)  # it is drawn in the apnea panel
    shares = {role: _ECG_SHARES if role is Role.ECG else 1 for role in roles}
    for role in (Role.ABP, Role.RESP, Role.SPO2, Role.PLETH):
        needed = sum(_LEAST_ECG_ROWS if each is Role.ECG else _LEAST_ROWS for each in shares)
        if len(shares) > 1 and needed > height:
            shares.pop(role, None)
    total = sum(shares.values())
    rows = {role: max(height * share // total, _LEAST_ROWS) for role, share in shares.items()}
    for first in list(rows)[:1]:
        rows[first] += height - sum(rows.values())
    return rows
