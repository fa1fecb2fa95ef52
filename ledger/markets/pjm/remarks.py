"""What an import of PJM's tables points out."""

from ledger.intake.remarks import Named, Remarks

_NAMES = (
    Named("resource", ("resource",)),
    Named("LDA", ("lda", "parent")),
    Named("zone", ("zone", "part_of_zone", "source_zone", "interface_zone")),
    Named("participant", ("participant", "seller", "buyer", "affiliate_of", "controlled_by")),
)
REMARKS = Remarks(_NAMES)
