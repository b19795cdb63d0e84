"""The simulated surveys, by name. The last report has two."""

from data.designs import bay_gillnet, coastal_longline, combined_longline, nearshore_longline, rare_species

DESIGNS = {
    "coastal-longline": coastal_longline.DESIGN,
    "bay-gillnet": bay_gillnet.DESIGN,
    "combined-longline": combined_longline.DESIGN,
    "nearshore-longline": nearshore_longline.DESIGN,
    "rare-fixed": rare_species.FIXED,
    "rare-stratified": rare_species.STRATIFIED,
}
