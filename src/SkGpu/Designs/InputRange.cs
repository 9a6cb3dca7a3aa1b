using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using SkGpu.Data;
using static System.FormattableString;

namespace SkGpu;

/// <summary>The values that one input may take, both bounds included. A list of these describes a region.</summary>
public sealed record InputRange
{
    private const double LargestBound = 1e100;

    // Whole numbers, and the number of them in a range, stay exact up to here.
    private const double LargestInteger = 1e15;

    private readonly double[] choices;

    /// <summary>Creates a range. Equal bounds hold the input at one value. On a model, the input keeps its kind.</summary>
    /// <exception cref="BadInputException">The name is empty, or the bounds are out of order or unusable.</exception>
    [SuppressMessage("ApiDesign", "RS0027", Justification = "The other overload needs its fourth argument, so no call changes.")]
    public InputRange(string name, double lower, double upper, bool isInteger = false)
        : this(name, lower, upper, isInteger ? InputKind.Integer : InputKind.Real) => StatesKind = isInteger;

    /// <summary>
    /// Creates a range of some kind. A list or a category keeps those of its values that lie within the bounds.
    /// </summary>
    /// <exception cref="BadInputException">The name is empty, or the bounds are out of order or do not suit the kind.</exception>
    public InputRange(string name, double lower, double upper, InputKind kind)
        : this(name, lower, upper, kind ?? throw new ArgumentNullException(nameof(kind)), kind.Values)
    {
    }

    private InputRange(string name, double lower, double upper, InputKind kind, IReadOnlyList<double> allowed)
    {
        if (string.IsNullOrWhiteSpace(name))
            throw new BadInputException("An input needs a name.");
        string Bounds() => Invariant($"The bounds of '{name}' are {lower} and {upper}");
        double largest = kind.IsInteger ? LargestInteger : LargestBound;
        if (!(Math.Abs(lower) <= largest && Math.Abs(upper) <= largest))
            throw new BadInputException(Invariant($"{Bounds()}; they must be numbers within ±{largest:0e0}."));
        if (lower > upper)
            throw new BadInputException($"{Bounds()}; the lower one must come first.");
        if (kind.IsInteger && !(double.IsInteger(lower) && double.IsInteger(upper)))
            throw new BadInputException($"{Bounds()}; an integer input needs whole numbers.");
        if (kind.IsLog && lower <= 0)
            throw new BadInputException($"{Bounds()}; on a log scale they must be above 0.");
        choices = [.. allowed.Where(value => value >= lower && value <= upper).Distinct().Order()];
        if (allowed.Count > 0 && choices.Length == 0)
            throw new BadInputException($"{Bounds()}; none of its values, {kind.Listing()}, lies between them.");
        (Name, Kind, StatesKind) = (name, kind, true);
        (Lower, Upper) = choices.Length > 0 ? (choices[0], choices[^1]) : (lower, upper);
    }

    /// <summary>The input's name.</summary>
    public string Name { get; }

    /// <summary>The smallest value.</summary>
    public double Lower { get; }

    /// <summary>The largest value.</summary>
    public double Upper { get; }

    /// <summary>What values the input takes between its bounds.</summary>
    public InputKind Kind { get; }

    /// <summary>Whether the input takes whole numbers only.</summary>
    public bool IsInteger => Kind.IsInteger;

    /// <summary>A list's values or a category's indices, ascending. They may be only some of the kind's. Else empty.</summary>
    internal IReadOnlyList<double> Choices => choices;

    internal bool IsDiscrete => Kind.IsDiscrete;

    internal double Width => Upper - Lower;

    /// <summary>How many values the input can take.</summary>
    internal double ValueCount => choices.Length > 0 ? choices.Length
        : IsInteger || Width == 0 ? Width + 1
        : double.PositiveInfinity;

    /// <summary>Whether the kind was asked for, and so overrides a model's.</summary>
    private bool StatesKind { get; }

    /// <summary>ln of the ratio that a log range spans. A whole number's share reaches up to the next.</summary>
    private double LogSpan => Math.Log(IsInteger ? Upper + 1 : Upper) - Math.Log(Lower);

    /// <summary>A category with these levels. On a model, they may be some of its own, in any order.</summary>
    /// <exception cref="BadInputException">There are no levels or over 100, or one is empty or repeated.</exception>
    public static InputRange Category(string name, params IEnumerable<string> levels) => Of(name, InputKind.Category(levels));

    /// <summary>A number that takes these values only.</summary>
    /// <exception cref="BadInputException">There are none, or one is not finite.</exception>
    public static InputRange OneOf(string name, params IEnumerable<double> values) => Of(name, InputKind.OneOf(values));

    /// <summary>Whether the input may take this value.</summary>
    public bool Contains(double value) => choices.Length > 0
        ? Array.BinarySearch(choices, value) >= 0
        : value >= Lower && value <= Upper && (!IsInteger || double.IsInteger(value));

    /// <inheritdoc/>
    public bool Equals(InputRange? other) => other is not null && (Name, Lower, Upper) == (other.Name, other.Lower, other.Upper)
        && Kind.Equals(other.Kind) && choices.SequenceEqual(other.choices);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Name, Lower, Upper, Kind);

    /// <summary>All the values of a list or a category.</summary>
    internal static InputRange Of(string name, InputKind kind) => Among(name, kind, kind.Values);

    /// <summary>Some of them.</summary>
    internal static InputRange Among(string name, InputKind kind, IReadOnlyList<double> values) =>
        new(name, values.Min(), values.Max(), kind, values);

    /// <summary>The data's box, with its kinds. A list or a category has all its values, with runs or without.</summary>
    internal static InputRange[] Around(Observations data)
    {
        var box = InputBox.Around(data);
        return [.. data.InputKinds.Select((kind, input) => kind.Values.Count > 0 && !kind.Equals(InputKind.Boolean)
            ? Of(box.Names[input], kind)
            : new InputRange(box.Names[input], box.Lower[input], box.Upper[input]).For(kind))];
    }

    /// <summary>This range, for a model whose input is of this kind. Levels are matched by name.</summary>
    internal InputRange For(InputKind kind)
    {
        if (Kind.IsCategory)
        {
            return kind.IsCategory ? Among(Name, kind, [.. choices.Select(level => LevelIn(kind, Kind.Format(level)))])
                : AsNumbers();
        }
        if (kind.Form == InputForm.Category)
        {
            if (choices.Append(Lower).Append(Upper).Select(value => kind.Obstacle(Name, value)).Max() is { } obstacle)
                throw new BadInputException(obstacle);
            return choices.Length > 0 ? Among(Name, kind, choices) : new(Name, Lower, Upper, kind);
        }
        Require.NoObstacle(kind.Obstacle(Name, Lower));
        if (StatesKind)
            return kind.IsLog && Kind.Equals(InputKind.Integer) ? new(Name, Lower, Upper, InputKind.LogInteger) : this;
        return InKind(kind) ?? new(Name, Lower, Upper, kind.IsLog ? InputKind.Log : InputKind.Real);
    }

    /// <summary>The nearest value that the input may take.</summary>
    internal double Nearest(double value) => choices.Length > 0
        ? choices.MinBy(choice => Math.Abs(choice - value))
        : Math.Clamp(Kind.Nearest(value), Lower, Upper);

    /// <summary>
    /// Maps [0, 1] onto the range. Each value of a discrete input gets an equal share of the interval; on a log scale, each
    /// ratio.
    /// </summary>
    internal double FromUnit(double unit)
    {
        if (unit >= 1)
            return Upper;
        if (choices.Length > 0)
            return choices[(int)(Math.Max(unit, 0) * choices.Length)];
        if (!Kind.IsLog)
            return Math.Min(Upper, Lower + (IsInteger ? Math.Floor(unit * ValueCount) : unit * Width));
        double value = Lower * Math.Exp(unit * LogSpan);
        return Math.Clamp(IsInteger ? Math.Floor(value) : value, Lower, Upper);
    }

    /// <summary>The inverse of <see cref="FromUnit"/>. A discrete value gets the middle of its share.</summary>
    internal double ToUnit(double value)
    {
        if (Width == 0)
            return 0.5;
        if (choices.Length > 0)
            return (Array.BinarySearch(choices, Nearest(value)) + 0.5) / choices.Length;
        if (Kind.IsLog)
            return ((IsInteger ? Math.Log(value * (value + 1)) / 2 : Math.Log(value)) - Math.Log(Lower)) / LogSpan;
        return IsInteger ? (value - Lower + 0.5) / ValueCount : (value - Lower) / Width;
    }

    /// <summary>One of evenly spaced levels from bound to bound, all different. A single level is the middle.</summary>
    internal double Level(int level, int count)
    {
        if (level > 0 && level == count - 1)
            return Upper;
        double share = count == 1 ? 0.5 : (double)level / (count - 1);
        if (choices.Length > 0)
            return choices[(int)(share * (choices.Length - 1) + 0.5)];
        if (Kind.IsLog)
            return LogLevel(level, share);
        double offset = count == 1 ? Width / 2 : Width * level / (count - 1);
        if (IsInteger)
            return Lower + Math.Floor(offset + 0.5);

        // Decimal arithmetic gives levels as a person would write them: 0.6, not 0.6000000000000001.
        double largest = Math.Max(Math.Abs(Lower), Math.Abs(Upper));
        return level > 0 && largest is > 1e-9 and < LargestInteger && Width > 1e-4 * largest
            ? (double)((decimal)Lower + ((decimal)Upper - (decimal)Lower) * level / (count - 1))
            : Lower + offset;
    }

    /// <summary>
    /// Whole numbers go up by one until the steps of the ratio are larger. Others lose the exponential's rounding.
    /// </summary>
    private double LogLevel(int level, double share)
    {
        double value = Lower * Math.Exp(share * (Math.Log(Upper) - Math.Log(Lower)));
        if (IsInteger)
            return Math.Max(Math.Round(value), Lower + level);
        double rounded = double.Parse(value.ToString("G13", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
        return share == 0 ? Lower : Math.Clamp(rounded, Lower, Upper);
    }

    private double LevelIn(InputKind kind, string level) => kind.TryValueOf(level) is { } index && kind.IsLevel(index)
        ? index
        : throw new BadInputException(kind.UnknownLevel(Name, level));

    private InputRange AsNumbers() => Kind.Form == InputForm.Boolean
        ? this
        : throw new BadInputException($"'{Name}' is a number in the model, so it cannot take the levels {Kind.Listing()}.");

    /// <summary>The values of a kind within these bounds. Null where it has none, or where the bounds belie a guess.</summary>
    private InputRange? InKind(InputKind kind)
    {
        if (kind.IsInferred && kind.IsDiscrete && (kind.Nearest(Lower), kind.Nearest(Upper)) != (Lower, Upper))
            return null;
        if (kind.Values.Count > 0)
            return kind.Values.Any(Contains) ? new(Name, Lower, Upper, kind) : null;
        if (!kind.IsInteger)
            return new(Name, Lower, Upper, kind);
        (double lower, double upper) = (Math.Ceiling(Lower), Math.Floor(Upper));
        return lower > upper || Math.Max(-lower, upper) > LargestInteger ? null : new(Name, lower, upper, kind);
    }
}
