using System.Diagnostics.CodeAnalysis;
using SkGpu.Kernels.Host;
using SkGpu.Kernels.Sparse;
using SkGpu.Numerics;
using SkGpu.Structure;
using static System.FormattableString;

namespace SkGpu.Solvers;

/// <summary>What one sparse factorisation may take. A pattern tells that before any of it is done.</summary>
internal readonly record struct SparseBudget(double Bytes, double Operations)
{
    // A fit takes the operations of about ten factorisations, and two cores do so many a minute.
    private const double FactorisationsPerFit = 10, OperationsPerMinute = 3e12;

    // A longer fit is announced.
    private const double PatientMinutes = 2;

    // A support is shortened by at most 2²⁴.
    private const int LastRung = 24 * Support.RungsPerDoubling;

    /// <summary>More is refused. A factor must fit in one array, and leave room for its inverse and for one before it.</summary>
    public static SparseBudget Utmost => new(Math.Min(Memory.Available / 3.0, 16e9), 1e13);

    /// <summary>What keeps a fit of 50,000 points within about a minute. It grows in step with a larger design.</summary>
    public static SparseBudget Modest(DesignPoints design)
    {
        double growth = Math.Max(design.Count / 50_000.0, 1);
        return new(Math.Min(6e8 * growth, Utmost.Bytes), Math.Min(1.5e11 * growth, Utmost.Operations));
    }

    /// <summary>Why a problem cannot be factored with this support, and what could be.</summary>
    public static string Refusal(Problem problem, Support support)
    {
        string needs = support.Pattern(problem.Design) is { } pattern
            ? Duration(pattern)
            : Invariant($"over {Utmost.Bytes / 1e9:F1} GB for its factor alone, and this machine has ") +
                Invariant($"{Memory.Available / 1e9:F1} GB");
        return Invariant($"The {Cause(problem)} leaves too few zeros among {problem.Design.Count:N0} design points: ") +
            $"the sparse solver would need {needs}. Use {Remedy(problem)}.";
    }

    /// <summary>How long a fit with this pattern will take, and what would be quicker. Null if it is quick.</summary>
    public static string? Forewarning(Problem problem, SparsePattern pattern)
    {
        if (Minutes(pattern) < PatientMinutes || Modest(problem.Design).Allows(pattern))
            return null;
        double gigabytes = (double)sizeof(double) * pattern.Length / 1e9;
        return Invariant($"The {Cause(problem)} leaves few zeros among {problem.Design.Count:N0} design points, ") +
            Invariant($"so this fit may take {Duration(pattern)}, with {gigabytes:F1} GB for each factor. ") +
            $"For a quicker one, use {Remedy(problem)}.";
    }

    public bool Allows([NotNullWhen(true)] SparsePattern? pattern) =>
        pattern is not null && (double)sizeof(double) * pattern.Length <= Bytes && pattern.Operations <= Operations;

    /// <summary>The least factor by which a support must be shortened to fit. Null if none is enough.</summary>
    public double? Shortening(DesignPoints design, Support support)
    {
        SparseBudget budget = this;
        bool Fits(int rung) => budget.Allows(support.Shortened(Support.Rung(rung)).Analyse(design, budget));
        (int tooLong, int enough) = (-1, Fits(0) ? 0 : LastRung + 1);
        while (enough - tooLong > 1)
        {
            int middle = (tooLong + enough) / 2;
            (tooLong, enough) = Fits(middle) ? (tooLong, middle) : (middle, enough);
        }
        return enough <= LastRung ? Support.Rung(enough) : null;
    }

    private static double Minutes(SparsePattern pattern) => FactorisationsPerFit * pattern.Operations / OperationsPerMinute;

    private static string Duration(SparsePattern pattern) => Invariant($"about {Minutes(pattern):N0} minutes on two cores");

    private static string Cause(Problem problem) => problem.Covariance.TaperRanges is null ? "correlation's support" : "taper";

    /// <summary>Ranges that would do: the taper's own in proportion, or else a share of each input's span.</summary>
    private static string Remedy(Problem problem)
    {
        const string Vecchia = "the vecchia solver, with no taper";
        int[] numbers = [.. Enumerable.Range(0, problem.Inputs).Where(input => problem.Box.CategoryOf(input) < 0)];
        double[] ranges = problem.Covariance.TaperRanges ?? problem.Box.Widths;
        double widest = numbers.Select(input => problem.Box.Widths[input]).DefaultIfEmpty().Max();
        double Range(int input) => Math.Min(ranges[input], widest);
        double[] rates = [.. problem.Box.Widths.Select((width, input) => numbers.Contains(input) ? width / Range(input) : 0)];
        if (Modest(problem.Design).Shortening(problem.Design, new(rates, new double[rates.Length])) is not { } factor)
            return Vecchia;
        string[] shorter = Array.ConvertAll(numbers, input => Readable.Number(RoundedDown(Range(input) / factor)));
        IEnumerable<string> each = numbers.Zip(shorter, (input, range) => $"{range} for '{problem.Box.Names[input]}'");
        string advice = shorter.Distinct().Count() == 1 ? $"--taper {shorter[0]}" : $"a --taper of {string.Join(", ", each)}";
        return $"{advice} or less; or {Vecchia}";
    }

    /// <summary>To two digits.</summary>
    private static double RoundedDown(double value)
    {
        double unit = Math.Pow(10, Math.Floor(Math.Log10(value)) - 1);
        return Math.Floor(value / unit) * unit;
    }
}
