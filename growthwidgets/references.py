"""The sources that results cite when they state their method."""

OGLE = (
    "Ogle DH, Isermann DA (2017) Estimating age at a specified length from the von Bertalanffy growth function. "
    "North American Journal of Fisheries Management."
)
EXPONENTS = (
    "Renner-Martin K, Brunner N, Kühleitner M, Nowak WG, Scheicher K (2018) Optimal and near-optimal exponent-pairs "
    "for the Bertalanffy-Pütter growth model. PeerJ 6:e5973."
)
WILD_CAUGHT = (
    "Renner-Martin K, Brunner N, Kühleitner M, Nowak WG, Scheicher K (2019) A model for the mass-growth of "
    "wild-caught fish. Open Journal of Modelling and Simulation 7:19–40."
)
KRUEGER = (
    "Krüger F (1967) Bertalanffy-Funktion und Ford-Walford-Formel. Helgoländer wissenschaftliche "
    "Meeresuntersuchungen 16:193–206."
)
FABENS = "Fabens AJ (1965) Properties and fitting of the von Bertalanffy growth curve. Growth 29:265–289."
FRANCIS = (
    "Francis RICC (1988) Maximum likelihood estimation of growth and growth variability from tagging data. "
    "New Zealand Journal of Marine and Freshwater Research 22:42–51."
)
SOMERS = "Somers IF (1988) On a seasonally oscillating growth function. Fishbyte 6(1):8–11."
FROESE = (
    "Froese R (2006) Cube law, condition factor and weight-length relationships: history, meta-analysis and "
    "recommendations. Journal of Applied Ichthyology 22:241–253."
)
LINDMARK = "After M. Lindmark's post on fitting the Pütter growth model to perch with brms."
DAVIDSON = "Davidson R, Flachaire E (2008) The wild bootstrap, tamed at last. Journal of Econometrics 146:162–169."
