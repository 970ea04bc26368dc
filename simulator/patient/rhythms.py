"""Every rhythm, as one table of what drives the heart. No row draws anything."""

from dataclasses import dataclass
from typing import Literal

Mode = Literal["off", "voo", "vvi", "aai", "ddd", "biv"]


@dataclass(frozen=True)
class Rhythm:
    name: str
    description: str
    rate: float
    """Beats a minute where the state gives none: the ventricles' own, or the pacemaker's in a paced row."""
    raises: tuple[str, ...] = ()
    """The alarms that it calls for at that rate and the default limits."""
    may_raise: tuple[str, ...] = ()
    """Those that are fair as well. Any other is false."""
    shows: tuple[str, ...] = ()
    """The rhythm conditions that it truly is."""
    atria: Literal["sinus", "still", "flutter", "fibrillation"] = "sinus"
    pr_s: tuple[float | None, ...] = (0.165,)
    """The A-V node's delay for each atrial wave in turn, at 60 a minute. None blocks the wave."""
    conducted: str = "normal"
    """The kind of beat that comes through the node."""
    focus: str | None = None
    """The kind of beat that a focus below the atria fires at `rate`."""
    pac_every: int = 0
    pvc_every: int = 0
    pvc_run: int = 1
    r_on_t: bool = False
    pause_every: int = 0
    fibrillation_mv: float = 0.0
    """The rms size of ventricular fibrillation."""
    output: float = 1.0
    """The share of blood that it moves, beside sinus rhythm at the same rate."""
    mode: Mode = "off"
    code: str = "N"
    """Its name in WFDB annotations."""


_BLOCK = (None,)
_FAST = ("hr_high", "extreme_tachy")
_SLOW = ("hr_low", "extreme_brady", "pause")
_STOPPED = (*_SLOW, "spo2_low", "desat", "apnea")  # on the way into an arrest, and in its wake

# fmt: off
RHYTHMS = {row.name: row for row in (
    Rhythm("sinus", "Normal sinus rhythm", 80),
    Rhythm("sinus_brady", "Sinus bradycardia", 45, ("hr_low",), code="SBR"),
    Rhythm("sinus_tachy", "Sinus tachycardia", 130, ("hr_high",)),
    Rhythm("sinus_arrest", "The sinus node pauses every dozen beats or so", 70, ("pause",), _SLOW,
           shows=("pause",), pause_every=12),
    Rhythm("pac", "Premature atrial beats, their P wave on the T wave before", 75, pac_every=7),
    Rhythm("pvc", "Single premature ventricular beats", 75, pvc_every=7),
    Rhythm("bigeminy", "Every second beat is ventricular", 75, pvc_every=1, code="B"),
    Rhythm("trigeminy", "Every third beat is ventricular", 75, pvc_every=2, code="T"),
    Rhythm("couplets", "Premature ventricular beats in pairs", 75, pvc_every=7, pvc_run=2),
    Rhythm("r_on_t", "Ventricular beats that land on the T wave", 75, pvc_every=7, r_on_t=True),
    Rhythm("afib", "Atrial fibrillation", 90, ("afib",), ("hr_high",), shows=("afib",),
           atria="fibrillation", focus="normal", output=0.9, code="AFIB"),
    Rhythm("aflutter", "Atrial flutter near 300 a minute, with a fixed block", 75, may_raise=("afib",),
           atria="flutter", output=0.9, code="AFL"),
    Rhythm("svt", "Supraventricular tachycardia: narrow, regular, no P wave", 180, ("extreme_tachy",), _FAST,
           atria="still", focus="normal", output=0.9, code="SVTA"),
    Rhythm("junctional", "Junctional escape: narrow, no P wave", 45, ("hr_low",),
           atria="still", focus="junctional", output=0.9, code="NOD"),
    Rhythm("idioventricular", "Ventricular escape: wide, no P wave", 34, ("extreme_brady",), _SLOW,
           atria="still", pr_s=_BLOCK, focus="escape", output=0.85, code="IVR"),
    Rhythm("first_degree", "First-degree block: a long P-R", 70, pr_s=(0.32,), code="BI"),
    Rhythm("mobitz1", "Second-degree block: the P-R grows until a beat drops", 60,
           may_raise=("hr_low", "afib"), pr_s=(0.2, 0.3, 0.35, None), code="BII"),
    Rhythm("mobitz2", "Second-degree block: a beat drops with no warning", 60,
           may_raise=("hr_low", "afib"), pr_s=(0.19, 0.19, 0.19, None), code="BII"),
    Rhythm("complete_block", "Complete block: P waves march through a wide escape", 36, ("extreme_brady",),
           _SLOW, pr_s=_BLOCK, focus="escape", output=0.9, code="B3"),
    Rhythm("bbb", "Left bundle branch block: sinus rhythm with a wide, notched QRS", 75, conducted="bbb"),
    Rhythm("vtach", "Monomorphic ventricular tachycardia", 170, ("vtach",), (*_FAST, "vfib"),
           shows=("vtach",), atria="still", pr_s=_BLOCK, focus="ventricular", output=0.6, code="VT"),
    Rhythm("torsades", "Torsades de pointes: either vtach or vfib names it", 240,
           may_raise=("vtach", "vfib", *_FAST, *_STOPPED), shows=("vtach",),
           atria="still", pr_s=_BLOCK, focus="torsades", output=0.3, code="VT"),
    Rhythm("vfib", "Coarse ventricular fibrillation", 0, ("vfib",), ("vtach", *_FAST, *_STOPPED),
           shows=("vfib",), atria="still", pr_s=_BLOCK, fibrillation_mv=0.4, code="VF"),
    Rhythm("vfib_fine", "Fine ventricular fibrillation: either vfib or asystole names it", 0,
           may_raise=("vfib", "asystole", *_STOPPED), shows=("vfib",),
           atria="still", pr_s=_BLOCK, fibrillation_mv=0.08, code="VF"),
    Rhythm("asystole", "No electrical activity", 0, ("asystole",), _STOPPED,
           atria="still", pr_s=_BLOCK, code="ASYS"),
    Rhythm("ventricular_standstill", "P waves and nothing else", 0, ("asystole",), _STOPPED,
           pr_s=_BLOCK, code="ASYS"),
    Rhythm("pea", "Pulseless electrical activity: beats that move no blood", 60, ("spo2_low",),
           ("desat", "apnea"), output=0.0),
    Rhythm("ec13", "The triangular test beat of ANSI/AAMI EC13", 80, atria="still", focus="ec13"),
    Rhythm("paced_vvi", "Ventricular demand pacing, in complete block with no escape", 70,
           pr_s=_BLOCK, mode="vvi", code="P"),
    Rhythm("paced_aai", "Atrial demand pacing, with a silent sinus node", 70,
           atria="still", mode="aai", code="P"),
    Rhythm("paced_ddd", "Atrium and ventricle paced in turn, with no beat of the heart's own", 70,
           atria="still", pr_s=_BLOCK, mode="ddd", code="P"),
    Rhythm("paced_biv", "The atrium and then both ventricles paced, with no beat of the heart's own", 70,
           atria="still", pr_s=_BLOCK, mode="biv", code="P"),
    Rhythm("paced_voo", "Ventricular pacing at a fixed rate, in complete block with no escape", 70,
           pr_s=_BLOCK, mode="voo", code="P"),
)}
# fmt: on
