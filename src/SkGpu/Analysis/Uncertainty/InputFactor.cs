namespace SkGpu.Analysis;

/// <summary>An uncertain input in a model's terms: a map from one uniform number to the values of some of its inputs.</summary>
internal sealed class InputFactor
{
    private readonly Observations data;

    // From the uniform number and a place in Inputs, to that input's value.
    private readonly Func<double, int, double> value;

    public InputFactor(UncertainInput uncertain, Observations data)
    {
        this.data = data;
        Inputs = [.. uncertain.Names.Select(name => IndexOf(name, data))];
        (string name, InputKind kind) = (uncertain.Names[0], data.InputKinds[Inputs[0]]);
        if (uncertain.Rows is { } rows)
        {
            double[][] sorted = [.. rows.Chunk(Inputs.Length).Order(Data.InputsComparer.Instance)];
            value = (unit, place) => sorted[Math.Min((int)(unit * sorted.Length), sorted.Length - 1)][place];
            return;
        }
        Func<double, double> quantile = uncertain.Law is { } law ? OfLaw(law, name, kind)
            : OfWeights(uncertain.Weights!, name, kind);
        value = (unit, _) => quantile(unit);
    }

    /// <summary>The inputs' places in a point.</summary>
    public int[] Inputs { get; }

    public static int IndexOf(string name, Observations data) => data.InputNames.ToList().IndexOf(name) is >= 0 and int input
        ? input
        : throw new BadInputException($"'{name}' is not one of the model's inputs: {string.Join(", ", data.InputNames)}.");

    /// <summary>Sets its inputs in a point. The first one's value never falls as the uniform number grows.</summary>
    public void Fill(double unit, Span<double> point)
    {
        for (int place = 0; place < Inputs.Length; place++)
        {
            int input = Inputs[place];
            point[input] = value(unit, place);
            if (data.InputKinds[input].Obstacle(data.InputNames[input], point[input]) is { } obstacle)
                throw new BadInputException($"A draw cannot be used: {obstacle} Choose a distribution that stays within that.");
        }
    }

    /// <summary>A kind that was only guessed from the runs, such as rates of 1, 2 and 3, rounds nothing.</summary>
    private static Func<double, double> OfLaw(InputLaw law, string name, InputKind kind)
    {
        if (kind.Form == InputForm.Category)
        {
            throw new BadInputException($"'{name}' is a category, so it takes a weight for each level, as in " +
                $"{name}={string.Join('|', kind.Levels.Take(3).Select(level => $"{level}:1"))}.");
        }
        if (!kind.IsDiscrete || (kind.IsInferred && !kind.IsCategory))
            return law.Quantile;
        return kind.IsInteger && law.Ends is var (lower, upper) && Math.Ceiling(lower) <= upper
            ? new InputRange(name, Math.Ceiling(lower), Math.Floor(upper), isInteger: true).FromUnit
            : unit => kind.Nearest(law.Quantile(unit));
    }

    private static Func<double, double> OfWeights(KeyValuePair<string, double>[] weights, string name, InputKind kind)
    {
        double ValueOf(string text) => kind.TryValueOf(text) ?? throw new BadInputException(kind.IsCategory
            ? kind.UnknownLevel(name, text)
            : $"'{name}' is a number in the model, and '{text}' is not one.");
        (double Value, double Weight)[] choices = [.. weights.Select(each => (Value: ValueOf(each.Key), Weight: each.Value))
            .Where(choice => choice.Weight > 0).Order()];
        if (choices.CountBy(choice => choice.Value).FirstOrDefault(count => count.Value > 1) is { Value: > 1 } repeated)
            throw new BadInputException($"'{name}': '{kind.Format(repeated.Key)}' is given twice.");
        double total = 0;
        double[] ends = Array.ConvertAll(choices, choice => total += choice.Weight);
        return unit => choices[Math.Min(ends.Count(end => end <= unit * total), choices.Length - 1)].Value;
    }
}
