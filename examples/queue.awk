# A queue with one server, started empty. Makes the runs of a plan, and prints each one's mean wait.
# The plan has the columns load, length (in customers) and additional (the number of runs). Short runs are cheap, and too low.
# Usage: awk -v seed=1 -f queue.awk plan.csv

# Lehmer's generator, because rand() differs from one awk to another.
function exponential(mean) {
    seed = seed * 48271 % 2147483647
    return -mean * log(seed / 2147483647)
}

BEGIN { FS = OFS = ","; print "load", "length", "wait" }

FNR == 1 { for (i = 1; i <= NF; i++) column[$i] = i; next }

{
    load = $column["load"]; customers = $column["length"]
    for (run = 0; run < $column["additional"]; run++) {
        wait = total = 0
        for (i = 0; i < customers; i++) {
            total += wait
            wait += exponential(1) - exponential(1 / load)
            if (wait < 0) wait = 0
        }
        print load, customers, total / customers
    }
}
