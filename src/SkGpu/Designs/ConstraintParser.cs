using System.Globalization;
using System.Text.RegularExpressions;

namespace SkGpu.Designs;

/// <summary>
/// Reads a constraint against known names. The longest name that fits wins, so <c>lead-time</c> is one name where there is such
/// a column, and a difference elsewhere. Double quotes settle any doubt.
/// </summary>
/// <param name="text">As the user wrote it.</param>
/// <param name="names">All that it may name.</param>
/// <param name="advice">Follows the message for an unknown name.</param>
internal sealed partial class ConstraintParser(string text, IReadOnlyList<string> names, string advice)
{
    private const int DeepestNesting = 50;
    private const string Signs = "+-−*/()<>=!≤≥,^";

    // The longer spellings come first. The direction is 1 where the left side is the larger.
    private static readonly (string Text, int Direction, bool IsStrict)[] Relations =
    [
        ("<=", -1, false), (">=", 1, false), ("==", 0, false), ("≤", -1, false), ("≥", 1, false),
        ("<", -1, true), (">", 1, true), ("=", 0, false),
    ];

    private int at, depth;

    /// <summary>One for each comparison, with a weight for each name. Commas part several constraints.</summary>
    public List<LinearConstraint> Parse()
    {
        var all = new List<LinearConstraint>();
        do
        {
            all.AddRange(Chain());
        }
        while (Take(","));
        return at == text.Length ? all : throw Unexpected();
    }

    [GeneratedRegex(@"\G([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")]
    private static partial Regex Number();

    [GeneratedRegex("\\G\"((?:[^\"]|\"\")*)\"")]
    private static partial Regex Quoted();

    [GeneratedRegex(@"\s*(\([^()]*\)|\[[^\[\]]*\])$")]
    private static partial Regex Unit();

    private static bool IsConstant(double[] form) => form.SkipLast(1).All(weight => weight == 0);

    private static double[] Times(double[] form, double factor) => Array.ConvertAll(form, weight => weight * factor);

    private static double[] Plus(double[] form, double factor, double[] other) =>
        [.. form.Zip(other, (own, added) => own + factor * added)];

    private List<LinearConstraint> Chain()
    {
        int start = at;
        var links = new List<LinearConstraint>();
        double[] left = Sum();
        while (Array.FindIndex(Relations, relation => Take(relation.Text)) is >= 0 and int found)
        {
            double[] right = Sum();
            links.Add(Compare(left, right, Relations[found].Direction, Relations[found].IsStrict));
            left = right;
        }
        if (links.Count == 0)
            throw at < text.Length && text[at] != ',' ? Unexpected() : Refusal($"'{text[start..at].Trim()}' compares nothing.");

        // The two ends of 0.2<=x<=0.5 make one constraint.
        if (links is [var first, var second] && first.Weights.SequenceEqual(second.Weights) && first.Lower != second.Lower
            && first.Upper != second.Upper && !first.IsEquality && !second.IsEquality)
        {
            (LinearConstraint low, LinearConstraint high) = double.IsFinite(first.Lower) ? (first, second) : (second, first);
            links = [low with { Upper = high.Upper, ExcludesUpper = high.ExcludesUpper }];
        }
        return links.ConvertAll(link => link with { Text = text[start..at].Trim() });
    }

    private LinearConstraint Compare(double[] left, double[] right, int direction, bool isStrict)
    {
        if (IsConstant(left))
            (left, right, direction) = (right, left, -direction);
        double[] difference = Plus(left, -1, right);
        if (!difference.All(double.IsFinite))
            throw Refusal("Its numbers must be finite.");
        if (IsConstant(difference))
            throw Refusal($"It depends on none of {string.Join(", ", names)}.");
        double limit = 0 - difference[^1];
        double lower = direction < 0 ? double.NegativeInfinity : limit;
        double upper = direction > 0 ? double.PositiveInfinity : limit;
        return new(difference[..^1], lower, upper, text)
        {
            ExcludesLower = isStrict && direction > 0,
            ExcludesUpper = isStrict && direction < 0,
        };
    }

    /// <summary>A form is a weight for each name, and then a constant.</summary>
    private double[] Sum()
    {
        double[] sum = Product();
        for (int sign = TakeSign(); sign != 0; sign = TakeSign())
            sum = Plus(sum, sign, Product());
        return sum;
    }

    private double[] Product()
    {
        double[] product = Factor();
        while (true)
        {
            bool divides = Take("/");
            bool isImplied = IsConstant(product) && (Name().Length > 0 || text.AsSpan(at).StartsWith('('));
            if (!divides && !Take("*") && !isImplied)
                return product;
            double[] factor = Factor();
            if (!IsConstant(factor) && (divides || !IsConstant(product)))
                throw Refusal("It must be linear: a name may be multiplied or divided by numbers only.");
            product = divides ? Array.ConvertAll(product, weight => weight / factor[^1])
                : IsConstant(factor) ? Times(product, factor[^1])
                : Times(factor, product[^1]);
        }
    }

    private double[] Factor()
    {
        SkipSpaces();
        var form = new double[names.Count + 1];
        (int input, int length) = Name();
        Match number = Number().Match(text, at);
        if (length > number.Length)
        {
            form[input] = 1;
            at += length;
        }
        else if (number.Success)
        {
            form[^1] = double.Parse(number.Value, CultureInfo.InvariantCulture);
            at += number.Length;
        }
        else
        {
            form = SignedOrBracketed();
        }
        return form;
    }

    private double[] SignedOrBracketed()
    {
        if (++depth > DeepestNesting)
            throw Refusal("Its brackets and signs nest too deeply.");
        int sign = TakeSign();
        if (sign == 0 && !Take("("))
            throw Unexpected();
        double[] form = sign == 0 ? Sum() : Times(Factor(), sign);
        if (sign == 0 && !Take(")"))
            throw Unexpected();
        depth--;
        return form;
    }

    /// <summary>The name that starts here, and its length as written. Its case and unit matter only where they must.</summary>
    private (int Index, int Length) Name()
    {
        Match quoted = Quoted().Match(text, at);
        string rest = quoted.Success ? quoted.Groups[1].Value.Replace("\"\"", "\"", StringComparison.Ordinal) : text[at..];
        bool EndsAt(int end) => end == rest.Length
            || (!quoted.Success && (char.IsWhiteSpace(rest[end]) || Signs.Contains(rest[end], StringComparison.Ordinal)));

        var fits = new List<(int Index, int Length, int Looseness)>();
        foreach ((int index, string name) in names.Index())
        {
            foreach ((int form, string spelling) in new[] { name, Unit().Replace(name, "") }.Index())
            {
                bool startsHere = spelling.Length > 0 && rest.StartsWith(spelling, StringComparison.OrdinalIgnoreCase);
                if (startsHere && EndsAt(spelling.Length))
                    fits.Add((index, spelling.Length, 2 * form + (rest.StartsWith(spelling, StringComparison.Ordinal) ? 0 : 1)));
            }
        }
        if (fits.Count == 0)
            return (0, 0);
        (int best, int length, int looseness) = fits.MaxBy(fit => (fit.Length, -fit.Looseness));
        string[] alike =
            [.. fits.Where(fit => (fit.Length, fit.Looseness) == (length, looseness)).Select(fit => names[fit.Index])];
        return alike.Length == 1
            ? (best, quoted.Success ? quoted.Length : length)
            : throw Refusal($"'{rest[..length]}' could be {string.Join(" or ", alike)}. Write the name exactly.");
    }

    private int TakeSign() => Take("+") ? 1 : Take("-") || Take("−") ? -1 : 0;

    private bool Take(string token)
    {
        SkipSpaces();
        bool isThere = text.AsSpan(at).StartsWith(token, StringComparison.Ordinal);
        at += isThere ? token.Length : 0;
        return isThere;
    }

    private void SkipSpaces()
    {
        while (at < text.Length && char.IsWhiteSpace(text[at]))
            at++;
    }

    private BadInputException Unexpected()
    {
        string word = string.Concat(text[at..].TakeWhile(letter => !Signs.Contains(letter, StringComparison.Ordinal))).Trim();
        if (at == text.Length)
            return Refusal($"It ends too soon. Write one {Constraint.Examples}.");
        if (word.StartsWith('%'))
            return Refusal("Write the limit as a plain number, in the unit of the data.");
        return word.Length == 0 || Name().Length > 0 || Number().IsMatch(text, at)
            ? Refusal($"'{text[at..]}' is out of place. Write one {Constraint.Examples}.")
            : Refusal($"'{word.Trim('"')}' is not one of {string.Join(", ", names)}. {advice}");
    }

    private BadInputException Refusal(string why) => new($"The constraint '{text}' cannot be read. {why}");
}
