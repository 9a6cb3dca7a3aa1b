using System.Text.RegularExpressions;

namespace SkGpu.Designs;

/// <summary>Limits on the mean of one output. An open side is infinite.</summary>
/// <param name="Output">Its place among the outputs.</param>
/// <param name="Lower">The least that the mean may be.</param>
/// <param name="Upper">The most.</param>
/// <param name="Text">As the user wrote it.</param>
internal sealed record OutputLimit(int Output, double Lower, double Upper, string Text);

/// <summary>The user's constraints, read against the names of the inputs and the outputs.</summary>
internal sealed record ConstraintSet(LinearConstraint[] OnInputs, OutputLimit[] OnOutputs)
{
    /// <param name="constraints">As the user gave them.</param>
    /// <param name="inputs">In the order of a point. Only their names and kinds are read.</param>
    /// <param name="outputs">Empty where there is no model.</param>
    public static ConstraintSet Resolve(
        IReadOnlyList<Constraint> constraints, IReadOnlyList<InputRange> inputs, IReadOnlyList<string> outputs)
    {
        ArgumentNullException.ThrowIfNull(constraints);
        string[] names = [.. inputs.Select(range => range.Name), .. outputs];
        string advice = outputs.Count == 0
            ? "Without a model, only inputs can be limited."
            : "An output can be limited only if it is among the responses (--response).";
        var onInputs = new List<LinearConstraint>();
        var onOutputs = new List<OutputLimit>();
        foreach (Constraint constraint in constraints)
        {
            RefuseLevels(constraint.ToString(), inputs);
            foreach (LinearConstraint form in new ConstraintParser(constraint.ToString(), names, advice).Parse())
            {
                if (form.Lower > form.Upper)
                    throw new BadInputException($"Nothing can meet '{form.Text}': its lower limit is above its upper one.");
                if (form.Inputs[^1] < inputs.Count)
                    onInputs.Add(OnInputsAlone(form, inputs));
                else
                    onOutputs.Add(OnOneOutput(form, inputs.Count));
            }
        }
        return new([.. onInputs], [.. onOutputs]);
    }

    /// <summary>A level's name would only be reported as unknown.</summary>
    private static void RefuseLevels(string text, IReadOnlyList<InputRange> inputs)
    {
        foreach (InputRange range in inputs)
        {
            string start = $@"^{Regex.Escape(range.Name)}\s*[=!]?=\s*";
            if (range.Kind.Levels.Any(level => Regex.IsMatch(text, $"{start}{Regex.Escape(level)}$")))
                throw OnCategory(text, range);
        }
    }

    private static BadInputException OnCategory(string text, InputRange range) =>
        new($"The constraint '{text}' names the category '{range.Name}', which is no number. " +
            $"Choose among its levels with its range (--bounds '{range.Name}={range.Kind}').");

    private static LinearConstraint OnInputsAlone(LinearConstraint form, IReadOnlyList<InputRange> inputs)
    {
        // True and false count as 1 and 0, so that a+b<=1 allows only one of two switches.
        InputRange[] named = Array.ConvertAll(form.Inputs, input => inputs[input]);
        if (Array.Find(named, range => range.Kind.Form == InputForm.Category) is { } category)
            throw OnCategory(form.Text, category);
        return form with { Weights = form.Weights[..inputs.Count] };
    }

    private static OutputLimit OnOneOutput(LinearConstraint form, int inputCount)
    {
        if (form.Inputs is not [int named])
        {
            throw new BadInputException($"The constraint '{form.Text}' mixes an output with other names. " +
                "Compare one output with numbers; to limit a sum, make it an output of the simulation.");
        }
        if (form.IsEquality)
        {
            throw new BadInputException(
                $"The constraint '{form.Text}' asks for an exact output, which no model can promise. Give a limit, or two.");
        }
        double first = form.Lower / form.Weights[named], second = form.Upper / form.Weights[named];
        return new(named - inputCount, Math.Min(first, second), Math.Max(first, second), form.Text);
    }
}
