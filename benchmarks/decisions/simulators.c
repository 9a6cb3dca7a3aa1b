/* The two simulators, compiled because their true means take millions of runs.
 *
 *   simulators call-centre STAFF SPEED POLICY SEED    prints cost,sl
 *   simulators inventory S_LOW S_HIGH SEED            prints cost,short
 *
 * With `-` for its only argument, it reads lines of those words and a count of runs from standard input. It answers each
 * with the means of both outputs and then their standard errors.
 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_CALLS = 4096, MOST_STAFF = 256, MOST_WORDS = 8 };

/* Steele, Lea and Flood's SplitMix, in the open interval from 0 to 1. */
static double uniform(uint64_t *state)
{
    uint64_t bits = *state += 0x9E3779B97F4A7C15u;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9u;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBu;
    return (((bits ^ bits >> 31) >> 11) + 0.5) * 0x1p-53;
}

static double exponential(uint64_t *state, double mean) { return -mean * log(uniform(state)); }

struct call { double arrival, work, patience; int is_long; };

/* The model of examples/call_centre.py, at two calls a minute. */
static void call_centre(int staff, double speed, const char *policy, uint64_t state, double outputs[2])
{
    static struct call calls[MOST_CALLS];
    int count = 0;
    for (double time = exponential(&state, 0.5); time < 480 && count < MOST_CALLS; time += exponential(&state, 0.5)) {
        struct call *call = &calls[count++];
        call->arrival = time;
        call->is_long = uniform(&state) < 0.3;
        call->work = exponential(&state, call->is_long ? 12 : 2) / speed;
        call->patience = exponential(&state, 30);
    }

    /* Long calls wait in the second line under `priority`, and all others in the first. */
    static int lines[2][MOST_CALLS];
    int heads[2] = {0}, tails[2] = {0}, arrived = 0, prompt = 0, lost = 0;
    int has_priority = !strcmp(policy, "priority"), is_lifo = !strcmp(policy, "lifo");
    double free_at[MOST_STAFF] = {0}, now = 0, waited = 0;
    for (int taken = 0; taken < count; taken++) {
        int agent = 0;
        for (int other = 1; other < staff; other++)
            agent = free_at[other] < free_at[agent] ? other : agent;
        now = fmax(now, free_at[agent]);
        if (arrived == taken)
            now = fmax(now, calls[arrived].arrival);
        for (; arrived < count && calls[arrived].arrival <= now; arrived++) {
            int line = has_priority && calls[arrived].is_long;
            lines[line][tails[line]++] = arrived;
        }
        int line = heads[0] == tails[0];
        struct call call = calls[lines[line][is_lifo ? --tails[line] : heads[line]++]];
        double wait = now - call.arrival;
        waited += fmin(wait, call.patience);
        if (wait > call.patience) {
            lost++;
        } else {
            prompt += wait <= 1;
            free_at[agent] = now + call.work;
        }
    }
    outputs[0] = staff * (120 + 80 * pow(speed, 4)) + 5 * lost + 0.2 * waited;
    outputs[1] = (double)prompt / count;
}

/* Ten years of `skgpu simulate inventory`: the monthly cost, and the share of items not on the shelf when asked for. */
static void inventory(int reorder_point, int order_up_to, uint64_t state, double outputs[2])
{
    const int months = 120;
    int level = 60, wanted = 0, missed = 0;
    double cost = 0, now = 0, customer = exponential(&state, 0.1);
    for (int month = 0; month < months; month++) {
        int order = level < reorder_point ? order_up_to - level : 0;
        cost += order > 0 ? 32 + 3 * order : 0;
        double stops[] = {month + 0.5 + 0.5 * uniform(&state), month + 1};
        for (int stop = 0; stop < 2; stop++) {
            while (now < stops[stop]) {
                double next = fmin(customer, stops[stop]);
                cost += (level > 0 ? level : -5 * level) * (next - now);
                now = next;
                if (now < customer)
                    break;
                double sixths = 6 * uniform(&state);
                int items = 1 + (sixths > 1) + (sixths > 3) + (sixths > 5);
                wanted += items;
                missed += level >= items ? 0 : level > 0 ? items - level : items;
                level -= items;
                customer += exponential(&state, 0.1);
            }
            level += stop == 0 ? order : 0;
        }
    }
    outputs[0] = cost / months;
    outputs[1] = (double)missed / wanted;
}

/* The last word is the seed. */
static void simulate(char **words, int count, long run, double outputs[2])
{
    uint64_t seed = count > 0 ? strtoull(words[count - 1], NULL, 10) + run : 0;
    if (count == 5 && !strcmp(words[0], "call-centre") && atoi(words[1]) >= 1 && atoi(words[1]) <= MOST_STAFF) {
        call_centre(atoi(words[1]), atof(words[2]), words[3], seed, outputs);
    } else if (count == 4 && !strcmp(words[0], "inventory") && atoi(words[1]) <= atoi(words[2])) {
        inventory(atoi(words[1]), atoi(words[2]), seed, outputs);
    } else {
        fputs("give call-centre STAFF SPEED POLICY SEED, or inventory s S SEED with s <= S\n", stderr);
        exit(2);
    }
}

static void summarise(char *line)
{
    char *words[MOST_WORDS];
    int count = 0;
    for (char *word = strtok(line, " \n"); word && count < MOST_WORDS; word = strtok(NULL, " \n"))
        words[count++] = word;
    long runs = count > 0 ? atol(words[--count]) : 0;
    double outputs[2], means[2] = {0}, squares[2] = {0};
    for (long run = 0; run < runs; run++) {
        simulate(words, count, run, outputs);
        for (int i = 0; i < 2; i++) {
            double shift = outputs[i] - means[i];
            means[i] += shift / (run + 1);
            squares[i] += shift * (outputs[i] - means[i]);
        }
    }
    double pairs = fmax(runs * (runs - 1.0), 1);
    printf("%.17g,%.17g,%.17g,%.17g\n", means[0], means[1], sqrt(squares[0] / pairs), sqrt(squares[1] / pairs));
}

int main(int count, char **words)
{
    if (count == 2 && !strcmp(words[1], "-")) {
        for (char line[256]; fgets(line, sizeof line, stdin);)
            summarise(line);
        return 0;
    }
    double outputs[2];
    simulate(words + 1, count - 1, 0, outputs);
    printf("%.17g,%.17g\n", outputs[0], outputs[1]);
    return 0;
}
