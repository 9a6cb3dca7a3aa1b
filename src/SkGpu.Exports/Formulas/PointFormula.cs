using SkGpu.Data;
using SkGpu.Fitting;

namespace SkGpu.Exports.Formulas;

/// <summary>From the user's inputs to one model's coordinates.</summary>
internal sealed class PointFormula
{
    private readonly List<(string Name, Term Value)> coordinates = [];
    private readonly Dictionary<(int Coordinate, double Lower, double Width), Term> units = [];

    public PointFormula(Metamodel model, Term[] inputs)
    {
        Observations data = model.Data;
        foreach ((int input, int[] places) in model.Coding.ByInput.Index())
        {
            (string name, Term given) = (data.InputNames[input], inputs[input]);
            Coordinate[] own = Array.ConvertAll(places, place => model.Coding.Coordinates[place]);
            if (own is [{ Levels: null } number])
            {
                Numbers.Add(new(name, places[0], given, [.. data.Points.Select(point => point.Inputs[input])]));
                coordinates.Add((name, number.IsLog ? Term.Log(given) : given));
                continue;
            }
            double[][] levels = [.. data.InputKinds[input].Values.Select(level => Array.ConvertAll(own, each => each.At(level)))];
            Categories.Add(new(name, places[0], given, levels));
            for (int at = 0; at < own.Length; at++)
            {
                string label = $"{name}, coordinate {at + 1}";
                Term table = Term.Table(label, Array.ConvertAll(levels, level => level[at]), width: 1);
                coordinates.Add((label, Term.Row(given, table)));
            }
        }
    }

    public List<NumberCoordinate> Numbers { get; } = [];

    public List<CategoryCoordinates> Categories { get; } = [];

    public Term Coordinate(int index) => coordinates[index].Value;

    /// <summary>A coordinate, where the box spans 0 to 1. Members that have the same box share it.</summary>
    public Term Unit(int index, InputBox box)
    {
        (double lower, double width) = (box.Lower[index], box.Widths[index]);
        if (units.TryGetValue((index, lower, width), out Term known))
            return known;
        return units[(index, lower, width)] = ((Coordinate(index) - lower) / width).Named($"{coordinates[index].Name}, 0 to 1");
    }
}

/// <summary>An input that is one coordinate.</summary>
/// <param name="Name">The input's.</param>
/// <param name="Index">The coordinate's.</param>
/// <param name="Input">As the user gives it.</param>
/// <param name="AtDesign">The same at each design point.</param>
internal sealed record NumberCoordinate(string Name, int Index, Term Input, double[] AtDesign);

/// <summary>An input whose levels each stand for several coordinates.</summary>
/// <param name="Name">The input's.</param>
/// <param name="First">The index of its first coordinate.</param>
/// <param name="Input">The level's index.</param>
/// <param name="Levels">Each level's coordinates.</param>
internal sealed record CategoryCoordinates(string Name, int First, Term Input, double[][] Levels);
