"""The words of laboratories' scorings, in lower case and without accents.

A word that is missing here costs the user a question. A wrong one costs a wrong AHI. So list only
what can mean nothing else.
"""

import re

UNSCORED = "unscored"

STAGES = {
    word: stage
    for stage, words in {
        # Digits are those of Rechtschaffen and Kales, as Profusion and NSRR write them.
        "W": "0 w s0 wake awake wakefulness wach eveil veille vigilia veglia wakker",
        "N1": "1 n1 s1 nrem1 nonrem1",
        "N2": "2 n2 s2 nrem2 nonrem2",
        "N3": "3 4 34 n3 n4 s3 s4 nrem3 nrem4 nonrem3 nonrem4 sws slowwave deep",
        "REM": "5 r rem srem rapideyemovement paradoxal",
        "sleep": "n nrem nonrem light",
        UNSCORED: "? 6 9 unscored unscoredepoch notscored nostage mt movementtime "
        "unknown inconnu unbekannt",
    }.items()
    for word in words.split()
}
#: They may stand around a stage's name.
STAGE_WORDS = {"sleep", "sommeil", "schlaf", "sleepstage", "sro"}
STAGE_WORDS |= {"stage", "stages", "stade", "stadium", "fase"}

HYPOPNEA = re.compile(r"(h[yi]|\bi)po?pn(o?ea|oe|ee?|eia|eu)[sn]?\b|\bhyp\b")
APNEA = re.compile(r"apn(o?ea|oe|ee?|eia|eu)[sn]?\b")
TYPES = {
    "obstructive": re.compile(r"obs|obst|obstr|obstru[ck]t\w*|ostrutt\w*|o"),
    "central": re.compile(r"[cz]ent|[cz]entral\w*|c"),
    "mixed": re.compile(r"mix|mixed|mixt[ea]|mist[ao]|gemischte?|m"),
}
#: Whole names. A CPAP machine calls a central apnea a clear airway.
ABBREVIATIONS = {
    "oa": "obstructive",
    "ca": "central",
    "clear airway": "central",
    "ma": "mixed",
    **dict.fromkeys(("oh", "ch", "mh", "h"), "hypopnea"),
}
#: A part of a name that says nothing of what happened: a family, a source or a length.
FILLER = re.compile(
    r"(resp|respiratory)( events?)?|events?|sro|sdo|user|dur(ation)? [0-9 ]*(s|sec)?"
)

AROUSAL = re.compile(
    r"\b((micro|eeg|resp|respiratory) ?)?arousals?\b|\bmicro ?(r?eveil|despertar)"
    r"|\beveil (respiratoire|spontane)"
)
DESATURATION = re.compile(r"\bdes?sat|\bentsattigung")
#: With one of these, an event's name sums events up, ends one, or withdraws one.
NOT_ITSELF = re.compile(r"\b(index|ahi|total|count|end|stop|deleted|rejected|excluded)\b")
#: With one of these, only the laboratory knows whether the event counts.
DOUBT = re.compile(
    r"\?|\b(no|not|non|without|sans|ohne|sin|possible|probable|suspected|unsure|uncertain|rera"
    r"|post|sub|subcriteria|short|art[ie]fa[ck]t|alarm|calibration|biocal|simulated)\b"
)

#: Names with these words may be breathing events,
BREATHING = re.compile(r"resp|flow|fluss|flux|debit|breath|airway|atem|atmung|\bevent|pn[eo]|obstr")
#: unless they also hold one of these.
NEVER_AN_EVENT = re.compile(
    r"\b(rera|art[ie]fa[ck]t\w*|flow ?limit\w*|flusslimit\w*|limitations? d[eu] (debit|flux)"
    r"|(periodic|paradoxical|normal) breath\w*|respiratory paradox|respiration (paradox|norm)ale"
    r"|cheyne|body event|korperereignis|(pb|cs) event|v?snor\w*|ronfle\w*"
    r"|\w*schnarch\w*|ronquido)\b"
)
#: Movements, positions, the heart, the EEG, the equipment and the course of the night.
OTHER_SUBJECTS = re.compile(
    r"\b(lm|plms?|mp?j|limb|leg|move|movements?|mouvements?|\w*bewegung|movimiento|activit[ye]"
    r"|position|supine|prone|left|right|upright|lateral|sitting|dos|ventre|gauche|droite?|debout"
    r"|assise?|decubitus|dorsale?|ventrale?|rucken\w*|bauch\w*|links|rechts|aufrecht"
    r"|tachy\w*|brady\w*|asystol\w*|arr?h?ythmi\w*|fibrillation|heart rate|pulse|pouls|pwa|ptt"
    r"|bruxism|spindles?|k complex|m?cap|mev|ph|blood pressure|temperature|csr|pb"
    r"|lights?|lumieres?|licht|recording|analysis|analyse|enregistrement|montage|impedance"
    r"|calibration|bio ?cals?|signal quality|invalid data|donnees invalides|video"
    r"|[cei]pap|pressure|leak)\b"
)
