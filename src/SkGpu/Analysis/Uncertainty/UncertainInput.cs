using MathNet.Numerics;
using SkGpu.Analysis;
using static System.FormattableString;
using Laws = MathNet.Numerics.Distributions;

namespace SkGpu;

/// <summary>
/// The distribution of an input that cannot be chosen, or of several that vary together. Different ones are independent.
/// A parameter that makes no distribution is a <see cref="BadInputException"/>. Immutable.
/// </summary>
public sealed class UncertainInput
{
    // An inverse distribution function searches the whole numbers up to here.
    private const double LargestCount = 1e9;

    private UncertainInput(string[] names)
    {
        if (names.Length == 0 || names.Any(string.IsNullOrWhiteSpace))
            throw new BadInputException("An uncertain input needs a name.");
        Names = Array.AsReadOnly(names);
    }

    /// <summary>The inputs that it gives values for.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>Set for a distribution that has a formula.</summary>
    internal InputLaw? Law { get; private init; }

    /// <summary>Set for levels, or listed numbers, with weights.</summary>
    internal KeyValuePair<string, double>[]? Weights { get; private init; }

    /// <summary>Set for draws: row after row.</summary>
    internal double[]? Rows { get; private init; }

    /// <summary>Reads the command's form, such as <c>rate=normal:2:0.2</c> or <c>policy=fifo:0.7|lifo:0.3</c>.</summary>
    public static UncertainInput Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        return UncertainText.Parse(text);
    }

    /// <summary>A normal distribution.</summary>
    public static UncertainInput Normal(string name, double mean, double standardDeviation) =>
        Of(name, [mean, standardDeviation], standardDeviation > 0, "a normal distribution needs a standard deviation above 0",
            new(x => Laws.Normal.CDF(mean, standardDeviation, x), p => Laws.Normal.InvCDF(mean, standardDeviation, p)));

    /// <summary>
    /// A lognormal distribution, by the mean and standard deviation of the input itself and not of its logarithm.
    /// </summary>
    public static UncertainInput LogNormal(string name, double mean, double standardDeviation)
    {
        double variance = Structure.Link.Log.LatentVariance(mean, standardDeviation * standardDeviation);
        (double mu, double sigma) = (Math.Log(mean) - variance / 2, Math.Sqrt(variance));
        return Of(name, [mean, standardDeviation], mean > 0 && standardDeviation > 0,
            "a lognormal distribution needs a mean and a standard deviation above 0",
            new(x => Laws.LogNormal.CDF(mu, sigma, x), p => Laws.LogNormal.InvCDF(mu, sigma, p)));
    }

    /// <summary>Every value of a range is as likely as any other.</summary>
    public static UncertainInput Uniform(string name, double lower, double upper) =>
        Of(name, [lower, upper], lower < upper, "a uniform distribution needs its lower end first",
            new(x => Laws.ContinuousUniform.CDF(lower, upper, x), p => double.Lerp(lower, upper, p)) { Ends = (lower, upper) });

    /// <summary>The logarithm is uniform.</summary>
    public static UncertainInput LogUniform(string name, double lower, double upper) =>
        Of(name, [lower, upper], lower > 0 && lower < upper, "a log-uniform distribution needs ends above 0, the lower one first",
            new(x => Math.Log(Math.Clamp(x, lower, upper) / lower) / Math.Log(upper / lower),
                p => lower * Math.Pow(upper / lower, p)));

    /// <summary>A triangular distribution, which peaks at its mode.</summary>
    public static UncertainInput Triangular(string name, double lower, double mode, double upper) =>
        Of(name, [lower, mode, upper], lower < upper && mode >= lower && mode <= upper,
            "a triangular distribution needs its lower end, its mode and its upper end, in that order",
            new(x => Laws.Triangular.CDF(lower, upper, mode, x), p => Laws.Triangular.InvCDF(lower, upper, mode, p)));

    /// <summary>The beta distribution with this mode whose mean is (lower + 4 mode + upper)/6.</summary>
    public static UncertainInput Pert(string name, double lower, double mode, double upper) =>
        Of(name, [lower, mode, upper], lower < upper && mode >= lower && mode <= upper,
            "a PERT distribution needs its lower end, its mode and its upper end, in that order",
            BetaLaw(1 + 4 * (mode - lower) / (upper - lower), 1 + 4 * (upper - mode) / (upper - lower), lower, upper));

    /// <summary>A beta distribution with these two shapes, stretched over a range.</summary>
    public static UncertainInput Beta(string name, double alpha, double beta, double lower = 0, double upper = 1) =>
        Of(name, [alpha, beta, lower, upper], alpha > 0 && beta > 0 && lower < upper,
            "a beta distribution needs two shapes above 0, and the lower end of its range first",
            BetaLaw(alpha, beta, lower, upper));

    /// <summary>A gamma distribution, whose mean is shape × scale.</summary>
    public static UncertainInput Gamma(string name, double shape, double scale) =>
        Of(name, [shape, scale], shape > 0 && scale > 0, "a gamma distribution needs a shape and a scale above 0",
            new(x => x > 0 ? Laws.Gamma.CDF(shape, 1 / scale, x) : 0, p => Laws.Gamma.InvCDF(shape, 1 / scale, p)));

    /// <summary>An exponential distribution, by its mean and not its rate.</summary>
    public static UncertainInput Exponential(string name, double mean) =>
        Of(name, [mean], mean > 0, "an exponential distribution needs a mean above 0",
            new(x => Laws.Exponential.CDF(1 / mean, x), p => Laws.Exponential.InvCDF(1 / mean, p)));

    /// <summary>A Weibull distribution.</summary>
    public static UncertainInput Weibull(string name, double shape, double scale) =>
        Of(name, [shape, scale], shape > 0 && scale > 0, "a Weibull distribution needs a shape and a scale above 0",
            new(x => Laws.Weibull.CDF(shape, scale, x), p => scale * Math.Pow(-Math.Log(1 - p), 1 / shape)));

    /// <summary>A Poisson count.</summary>
    public static UncertainInput Poisson(string name, double mean) =>
        Of(name, [mean], mean is > 0 and <= LargestCount, "a Poisson distribution needs a mean above 0, and at most 1e9",
            InputLaw.OfCounts(count => Laws.Poisson.CDF(mean, count), mean + 40 * Math.Sqrt(mean) + 40));

    /// <summary>The number of successes in some trials.</summary>
    public static UncertainInput Binomial(string name, int trials, double probability) =>
        Of(name, [trials, probability], trials > 0 && probability is >= 0 and <= 1,
            "a binomial distribution needs a whole number of trials above 0, and a probability from 0 to 1",
            InputLaw.OfCounts(count => Laws.Binomial.CDF(probability, trials, count), trials));

    /// <summary>
    /// Some of a category's levels, or some numbers as text, each with a weight. The weights need not sum to one.
    /// </summary>
    public static UncertainInput Weighted(string name, IEnumerable<KeyValuePair<string, double>> weights)
    {
        ArgumentNullException.ThrowIfNull(weights);
        KeyValuePair<string, double>[] all = [.. weights];
        return all.All(each => each.Value >= 0) && all.Sum(each => each.Value) is > 0 and < double.PositiveInfinity
            ? new([name]) { Weights = all }
            : throw new BadInputException($"'{name}': weights must be finite and not negative, and one must be above 0.");
    }

    /// <summary>Values that were observed or drawn. Whole rows are drawn from them, which keeps the inputs' dependence.</summary>
    /// <param name="names">One or more inputs.</param>
    /// <param name="rows">Row after row, with a value for each name. A category is the index of its level.</param>
    public static UncertainInput FromDraws(IEnumerable<string> names, ReadOnlySpan<double> rows)
    {
        ArgumentNullException.ThrowIfNull(names);
        var drawn = new UncertainInput([.. names]) { Rows = [.. rows] };
        return rows.Length > 0 && rows.Length % drawn.Names.Count == 0 && drawn.Rows.All(double.IsFinite)
            ? drawn
            : throw new BadInputException(
                $"The draws of {string.Join(", ", drawn.Names)} must be one or more whole rows of finite numbers.");
    }

    /// <summary>The same distribution, given that the value lies in a range. Either end may be infinite.</summary>
    public UncertainInput Truncated(double lower, double upper) => Law?.Truncated(lower, upper) is { } law
        ? new([.. Names]) { Law = law }
        : throw new BadInputException(Law is null
            ? $"'{Names[0]}': only a named distribution can be cut to a range."
            : Invariant($"'{Names[0]}': next to none of its distribution lies between {lower} and {upper}."));

    private static UncertainInput Of(string name, double[] parameters, bool isValid, string need, InputLaw law) =>
        isValid && parameters.All(double.IsFinite)
            ? new([name]) { Law = law }
            : throw new BadInputException(
                $"'{name}': {need}. It has {string.Join(", ", parameters.Select(value => Invariant($"{value}")))}.");

    private static InputLaw BetaLaw(double alpha, double beta, double lower, double upper) => new(
        x => SpecialFunctions.BetaRegularized(alpha, beta, Math.Clamp((x - lower) / (upper - lower), 0, 1)),
        p => double.Lerp(lower, upper, Laws.Beta.InvCDF(alpha, beta, p)));
}
