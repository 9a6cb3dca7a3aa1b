using static System.FormattableString;

namespace SkGpu;

/// <summary>
/// A condition on a setting: a limit on an output's mean, such as <c>sl&gt;=0.8</c>, or on a linear form of the inputs, such as
/// <c>s&lt;=S</c> or <c>a+b+c=100</c>.
/// </summary>
public sealed record Constraint
{
    internal const double DefaultConfidence = 0.9;
    internal const string Examples = "such as sl>=0.8, s<=S, a+b+c=100 or 0.2<=x<=0.5";

    private const int LongestText = 100_000;

    private readonly string text;

    private Constraint(string text) => this.text = text;

    /// <summary>
    /// Takes sums of names and numbers with &lt;=, &gt;=, &lt;, &gt; or = between them. A name may hold spaces and signs, so the
    /// text is read in full only where it is used, against the names of the inputs and outputs.
    /// </summary>
    /// <exception cref="BadInputException">The text compares nothing.</exception>
    public static Constraint Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        if (text.Length > LongestText)
            throw new BadInputException(Invariant($"A constraint takes at most {LongestText:N0} characters."));
        return text.AsSpan().ContainsAny("<>=≤≥")
            ? new(text.Trim())
            : throw new BadInputException(
                $"The constraint '{text}' compares nothing. Write one {Examples}; in a shell, put it in quotes.");
    }

    /// <summary>An input or an output's mean must be this or more.</summary>
    /// <exception cref="BadInputException">The limit is not finite.</exception>
    public static Constraint AtLeast(string name, double limit) => Compare(name, ">=", limit);

    /// <summary>An input or an output's mean must be this or less.</summary>
    /// <exception cref="BadInputException">The limit is not finite.</exception>
    public static Constraint AtMost(string name, double limit) => Compare(name, "<=", limit);

    /// <summary>The text, which <see cref="Parse"/> takes.</summary>
    public override string ToString() => text;

    private static Constraint Compare(string name, string relation, double limit)
    {
        ArgumentNullException.ThrowIfNull(name);
        if (!double.IsFinite(limit))
            throw new BadInputException(Invariant($"The limit of '{name}' is {limit}; it must be a finite number."));
        bool isPlain = name.Length > 0 && char.IsLetter(name[0])
            && name.All(letter => char.IsLetterOrDigit(letter) || letter == '_');
        string written = isPlain ? name : $"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
        return new(Invariant($"{written}{relation}{limit}"));
    }
}
