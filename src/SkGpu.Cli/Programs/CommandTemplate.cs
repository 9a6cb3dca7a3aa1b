using System.Text.RegularExpressions;

namespace SkGpu.Cli.Programs;

/// <summary>
/// A program and its arguments, in which {name} stands for an input and {seed} for the run's seed. Other braces stay.
/// </summary>
internal sealed class CommandTemplate
{
    private const string Seed = "{seed}";

    private readonly string[] words, marks;
    private readonly InputKind[] kinds;
    private readonly Regex anyMark;

    public CommandTemplate(string[] words, IReadOnlyList<InputRange> region)
    {
        if (words.Length == 0 || string.IsNullOrWhiteSpace(words[0]))
        {
            throw new BadInputException(
                $"Give the simulator's command after --, such as: -- ./simulate {{{region[0].Name}}} {Seed}");
        }

        if (region.Any(range => range.Name == "seed"))
            throw new BadInputException($"An input cannot be called 'seed': {Seed} stands for each run's own.");
        (this.words, marks) = (words, [.. region.Select(range => $"{{{range.Name}}}"), Seed]);
        kinds = [.. region.Select(range => range.Kind), InputKind.Integer];
        anyMark = new(string.Join('|', marks.Select(Regex.Escape)), RegexOptions.CultureInvariant);
        if (marks.Zip(region).FirstOrDefault(input => input.Second.Width > 0 && !Uses(input.First)).First is { } unused)
        {
            throw new BadInputException(
                $"The command has no {unused}, so the simulator would never see that input. Add it to the arguments.");
        }
    }

    public IEnumerable<string> Warnings => Uses(Seed) ? [] :
        [$"The command has no {Seed}. Unless the simulator seeds each run anew, its replications are all alike."];

    /// <summary>A level goes by name. Numbers have a decimal point in every locale, and read back as the same double.</summary>
    public string[] Fill(double[] inputs, int seed)
    {
        string[] values = [.. inputs.Append(seed).Zip(kinds, (value, kind) => kind.IsCategory ? kind.Format(value)
            : value.ToString(double.IsInteger(value) && Math.Abs(value) <= 1e15 ? "F0" : "R",
                System.Globalization.CultureInfo.InvariantCulture))];
        return Array.ConvertAll(words, word => anyMark.Replace(word, mark => values[Array.IndexOf(marks, mark.Value)]));
    }

    private bool Uses(string mark) => words.Any(word => word.Contains(mark, StringComparison.Ordinal));
}
