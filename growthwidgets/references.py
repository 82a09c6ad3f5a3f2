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
BERTALANFFY = "von Bertalanffy L (1938) A quantitative theory of organic growth. Human Biology 10:181–213."
GOMPERTZ = (
    "Gompertz B (1825) On the nature of the function expressive of the law of human mortality, and on a new mode of "
    "determining the value of life contingencies. Philosophical Transactions of the Royal Society of London "
    "115:513–583."
)
VERHULST = (
    "Verhulst PF (1838) Notice sur la loi que la population suit dans son accroissement. Correspondance "
    "Mathématique et Physique 10:113–121."
)
RICHARDS = "Richards FJ (1959) A flexible growth function for empirical use. Journal of Experimental Botany 10:290–300."
SCHNUTE = (
    "Schnute J (1981) A versatile growth model with statistically stable parameters. Canadian Journal of Fisheries "
    "and Aquatic Sciences 38:1128–1140."
)
FRANCIS_FORM = (
    "Francis RICC (1988) Are growth parameters estimated from tagging and age-length data comparable? Canadian "
    "Journal of Fisheries and Aquatic Sciences 45:936–942."
)
PUETTER = (
    "Pütter A (1920) Studien über physiologische Ähnlichkeit VI. Wachstumsähnlichkeiten. Pflügers Archiv 180:298–340."
)
WEST = "West GB, Brown JH, Enquist BJ (2001) A general model for ontogenetic growth. Nature 413:628–631."
WALFORD = "Walford LA (1946) A new graphic method of describing the growth of animals. Biological Bulletin 90:141–147."
GALLUCCI = (
    "Gallucci VF, Quinn TJ II (1979) Reparameterizing, fitting, and testing a simple growth model. Transactions of "
    "the American Fisheries Society 108:14–25."
)
PAULY = "Pauly D, Munro JL (1984) Once more on the comparison of growth in fish and invertebrates. Fishbyte 2(1)."
LASLETT = (
    "Laslett GM, Eveson JP, Polacheck T (2002) A flexible maximum likelihood approach for fitting growth curves to "
    "tag-recapture data. Canadian Journal of Fisheries and Aquatic Sciences 59:976–986."
)
AKAIKE = (
    "Akaike H (1974) A new look at the statistical model identification. IEEE Transactions on Automatic Control "
    "19:716–723."
)
BURNHAM = "Burnham KP, Anderson DR (2002) Model selection and multimodel inference, second edition. Springer."
CORNUET = (
    "Cornuet JM, Marin JM, Mira A, Robert CP (2012) Adaptive multiple importance sampling. Scandinavian Journal of "
    "Statistics 39:798–812."
)
