# Turns quadbound.h into the linker's list of exports. Hidden visibility is not enough, because GCC
# exports every function that it clones for several vector units.
BEGIN { print "{ global:" }
/^QB_API/ && match($0, /qb_[a-z0-9_]+\(/) { print "  " substr($0, RSTART, RLENGTH - 1) ";" }
END { print "local: *; };" }
