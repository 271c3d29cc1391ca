"""One colour for each method of a sweep, by its place in the plan."""

# Okabe and Ito's colours, then some of Paul Tol's: both sets are made for colour-blind readers.
METHOD_COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"),
    *("#332288", "#882255", "#999933", "#44AA99", "#AA4499", "#117733", "#CC6677", "#888888"),
)
