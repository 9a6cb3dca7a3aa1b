# One day of a cafe. Prints the day's profit.
# Usage: awk -f cafe.awk PRICE STAFF SEED

# Lehmer's generator, because rand() differs from one awk to another.
function exponential(mean) {
    seed = seed * 48271 % 2147483647
    return -mean * log(seed / 2147483647)
}

BEGIN {
    price = ARGV[1]; staff = ARGV[2] + 0; seed = ARGV[3]

    # A higher price brings fewer customers. Times are in minutes, and the day has 600.
    gap = exp(price / 2.5) / 6
    for (now = exponential(gap); now < 600; now += exponential(gap)) {
        first = 1
        for (i = 2; i <= staff; i++)
            if (free[i] < free[first]) first = i

        # A customer who would wait more than five minutes walks out.
        if (free[first] - now <= 5) {
            free[first] = (free[first] > now ? free[first] : now) + exponential(3)
            served++
        }
    }

    # A cup costs 1 to make, and a member of staff 150 a day.
    print served * (price - 1) - 150 * staff
}
