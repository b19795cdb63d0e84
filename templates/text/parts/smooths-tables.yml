smooths.caption: Degrees of freedom of the penalized {{ parts.smooths.count | agree("smooth", "smooths") }}.
smooths.note: "Most DF: without any penalty. An effective DF of 1 is a straight line."
