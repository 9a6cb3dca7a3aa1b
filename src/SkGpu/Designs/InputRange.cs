using static System.FormattableString;

namespace SkGpu;

/// <summary>The values that one input may take, both bounds included. A list of these describes a region.</summary>
public sealed record InputRange
{
    private const double LargestBound = 1e100;

    // Whole numbers, and the number of them in a range, stay exact up to here.
    private const double LargestInteger = 1e15;

    /// <summary>Creates a range. Equal bounds hold the input at one value.</summary>
    /// <exception cref="BadInputException">The name is empty, or the bounds are out of order or unusable.</exception>
    public InputRange(string name, double lower, double upper, bool isInteger = false)
    {
        if (string.IsNullOrWhiteSpace(name))
            throw new BadInputException("An input needs a name.");
        string Bounds() => Invariant($"The bounds of '{name}' are {lower} and {upper}");
        double largest = isInteger ? LargestInteger : LargestBound;
        if (!(Math.Abs(lower) <= largest && Math.Abs(upper) <= largest))
            throw new BadInputException(Invariant($"{Bounds()}; they must be numbers within ±{largest:0e0}."));
        if (lower > upper)
            throw new BadInputException($"{Bounds()}; the lower one must come first.");
        if (isInteger && !(double.IsInteger(lower) && double.IsInteger(upper)))
            throw new BadInputException($"{Bounds()}; an integer input needs whole numbers.");
        (Name, Lower, Upper, IsInteger) = (name, lower, upper, isInteger);
    }

    /// <summary>The input's name.</summary>
    public string Name { get; }

    /// <summary>The smallest value.</summary>
    public double Lower { get; }

    /// <summary>The largest value.</summary>
    public double Upper { get; }

    /// <summary>Whether the input takes whole numbers only.</summary>
    public bool IsInteger { get; }

    internal double Width => Upper - Lower;

    /// <summary>How many values the input can take.</summary>
    internal double ValueCount => IsInteger || Width == 0 ? Width + 1 : double.PositiveInfinity;

    /// <summary>Whether the input may take this value.</summary>
    public bool Contains(double value) => value >= Lower && value <= Upper && (!IsInteger || double.IsInteger(value));

    /// <summary>Maps [0, 1] onto the range. Each value of an integer input gets an equal share of the interval.</summary>
    internal double FromUnit(double unit) =>
        unit >= 1 ? Upper : Math.Min(Upper, Lower + (IsInteger ? Math.Floor(unit * ValueCount) : unit * Width));

    /// <summary>One of evenly spaced levels from bound to bound. A single level is the middle.</summary>
    internal double Level(int level, int count)
    {
        if (level > 0 && level == count - 1)
            return Upper;
        double offset = count == 1 ? Width / 2 : Width * level / (count - 1);
        if (IsInteger)
            return Lower + Math.Floor(offset + 0.5);

        // Decimal arithmetic gives levels as a person would write them: 0.6, not 0.6000000000000001.
        double largest = Math.Max(Math.Abs(Lower), Math.Abs(Upper));
        return level > 0 && largest is > 1e-9 and < LargestInteger && Width > 1e-4 * largest
            ? (double)((decimal)Lower + ((decimal)Upper - (decimal)Lower) * level / (count - 1))
            : Lower + offset;
    }
}
