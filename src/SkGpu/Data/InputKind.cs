using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using static System.FormattableString;

namespace SkGpu;

/// <summary>
/// What values an input takes. In a point every input is one number: a category is the index of its level, from 0, and false and
/// true are 0 and 1. Immutable.
/// </summary>
public sealed class InputKind : IEquatable<InputKind>
{
    /// <summary>Each level is a coordinate of the model, with a parameter of its own.</summary>
    internal const int MostLevels = 100;

    private const int MostListed = 20;

    private readonly string[] levels;
    private readonly double[] values;

    private InputKind(InputForm form, string[]? levels = null, double[]? values = null, bool isInferred = false)
    {
        (Form, IsInferred) = (form, isInferred);
        this.levels = levels ?? [];
        this.values = values ?? [.. Enumerable.Range(0, this.levels.Length).Select(level => (double)level)];
    }

    /// <summary>Any number.</summary>
    public static InputKind Real { get; } = new(InputForm.Real);

    /// <summary>Whole numbers.</summary>
    [SuppressMessage("Naming", "CA1720", Justification = "It names the mathematical set, as IsInteger does.")]
    public static InputKind Integer { get; } = new(InputForm.Integer);

    /// <summary>Positive numbers, of which ratios matter. The model sees their logarithms, and designs spread those.</summary>
    public static InputKind Log { get; } = new(InputForm.Log);

    /// <summary>Whole numbers from 1, on a log scale.</summary>
    public static InputKind LogInteger { get; } = new(InputForm.LogInteger);

    /// <summary>False or true.</summary>
    public static InputKind Boolean { get; } = new(InputForm.Boolean, ["false", "true"]);

    /// <summary>The names of a category's levels. Empty for a number.</summary>
    public IReadOnlyList<string> Levels => Array.AsReadOnly(levels);

    /// <summary>A list's allowed values, ascending, or a category's indices. Empty for other kinds.</summary>
    public IReadOnlyList<double> Values => Array.AsReadOnly(values);

    /// <summary>Whether it is a number that must be whole.</summary>
    public bool IsInteger => Form is InputForm.Integer or InputForm.LogInteger;

    /// <summary>Whether it is on a log scale.</summary>
    public bool IsLog => Form is InputForm.Log or InputForm.LogInteger;

    /// <summary>Whether it has named levels, as true and false are too.</summary>
    public bool IsCategory => Form is InputForm.Category or InputForm.Boolean;

    internal InputForm Form { get; }

    /// <summary>Whether a table's reader guessed it. Equality ignores this.</summary>
    internal bool IsInferred { get; }

    internal bool IsDiscrete => IsInteger || values.Length > 0;

    /// <summary>Named levels in no order, such as policies. A fit learns how alike they are.</summary>
    /// <exception cref="BadInputException">There are none or over 100, or one is empty or repeated.</exception>
    public static InputKind Category(params IEnumerable<string> levels)
    {
        ArgumentNullException.ThrowIfNull(levels);
        string[] names = [.. levels];
        if (names.Length is 0 or > MostLevels)
            throw new BadInputException($"A category takes from 1 to {MostLevels} levels, and there are {names.Length}.");
        var seen = new HashSet<string>(StringComparer.Ordinal);
        foreach (string name in names)
        {
            if (string.IsNullOrWhiteSpace(name) || !seen.Add(name))
                throw new BadInputException($"Each level needs a name of its own, and '{name}' is empty or repeated.");
        }
        return new(InputForm.Category, names);
    }

    /// <summary>A number that takes these values only, such as the sizes that can be bought.</summary>
    /// <exception cref="BadInputException">There are none, or one is not finite.</exception>
    public static InputKind OneOf(params IEnumerable<double> values)
    {
        ArgumentNullException.ThrowIfNull(values);
        double[] sorted = [.. values.Distinct().Order()];
        return sorted.Length > 0 && sorted.All(double.IsFinite)
            ? new(InputForm.List, values: sorted)
            : throw new BadInputException("A list of allowed values needs one or more finite numbers.");
    }

    /// <summary>The number that stands for a level, or that is written. A level's case matters only where it must.</summary>
    /// <exception cref="BadInputException">It is no level, or no number. The message lists the levels.</exception>
    public double ValueOf(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        return TryValueOf(text) ?? throw new BadInputException(
            IsCategory ? $"'{text}' is not one of the levels {Listing()}." : $"'{text}' is not a finite number.");
    }

    /// <summary>A level's name, or a number with all its digits.</summary>
    public string Format(double value) => IsLevel(value) ? levels[(int)value] : value.ToString(CultureInfo.InvariantCulture);

    /// <inheritdoc/>
    public bool Equals(InputKind? other) =>
        other is not null && Form == other.Form && levels.SequenceEqual(other.levels) && values.SequenceEqual(other.values);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as InputKind);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Form, values.Length);

    /// <summary>As the command takes it: real, int, log, log:int, or the choices with bars between them.</summary>
    public override string ToString() => Form switch
    {
        InputForm.Real => "real",
        InputForm.Integer => "int",
        InputForm.Log => "log",
        InputForm.LogInteger => "log:int",
        _ => string.Join('|', values.Select(Format)),
    };

    internal InputKind AsInferred() => new(Form, levels, values, isInferred: true);

    internal bool IsLevel(double value) => value >= 0 && value < levels.Length && double.IsInteger(value);

    internal double? TryValueOf(string text)
    {
        if (Array.IndexOf(levels, text) is >= 0 and int exact)
            return exact;
        bool IsAlike(string level) => level.AsSpan().Trim().Equals(text.AsSpan().Trim(), StringComparison.OrdinalIgnoreCase);
        if (levels.Count(IsAlike) == 1)
            return Array.FindIndex(levels, IsAlike);
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && double.IsFinite(value) && Form != InputForm.Category ? value : null;
    }

    internal double Nearest(double value) => values.Length > 0 ? values.MinBy(allowed => Math.Abs(allowed - value))
        : IsInteger ? Math.Round(value)
        : value;

    /// <summary>Why no model can take this value, or null. A number between allowed ones has a prediction all the same.</summary>
    internal string? Obstacle(string name, double value) => Form == InputForm.Category && !IsLevel(value)
        ? Invariant($"'{name}' is {value}; it must be the index, from 0, of one of the levels {Listing()}.")
        : IsLog && !(value > 0) ? Invariant($"'{name}' is {value}; on a log scale it must be above 0.")
        : null;

    internal string UnknownLevel(string name, string text) => $"'{text}' is not one of the levels of '{name}': {Listing()}.";

    internal string Listing() => string.Join(", ", values.Take(MostListed).Select(Format))
        + (values.Length > MostListed ? $" and {values.Length - MostListed} more" : "");
}

/// <summary>The kinds of <see cref="InputKind"/>. The model file takes its words from these names.</summary>
internal enum InputForm { Real, Integer, Log, LogInteger, Boolean, Category, List }
