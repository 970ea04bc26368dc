"""What kind of beat each one is: N, S, V, P or Q, against templates learned from the patient.

`windows` cuts out each beat, `templates` learns the patient's shapes and which is the usual one, `features`
measures the beat against that, `votes` pools a small network's verdict on each lead, and `core` names it.
"""

from services.rpeak.labels.core import make_core

__all__ = ["make_core"]
