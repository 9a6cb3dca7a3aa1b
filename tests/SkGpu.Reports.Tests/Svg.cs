using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace SkGpu.Reports.Tests;

/// <summary>Reads a picture as a person would: its marks, against the labels on its axes.</summary>
internal static class Svg
{
    public static string[] Texts(XElement svg) =>
        [.. svg.Descendants(svg.Name.Namespace + "text").Select(text => text.Value.Trim())];

    public static double[] Numbers(string text) =>
        [.. Regex.Matches(text, @"-?\d[\d.]*(e[-+]?\d+)?").Select(match => Runs.Number(match.Value))];

    /// <summary>A label follows its tick, which is a short stroke at right angles to the axis.</summary>
    public static (double Pixel, double Value)[] Ticks(XElement svg, bool across)
    {
        XElement[] all = [.. svg.Descendants().Where(element => element.Name.LocalName is "path" or "text")];
        var ticks = from pair in all.Zip(all.Skip(1))
                    where pair.First.Name.LocalName == "path" && pair.Second.Attribute("x") is not null
                    let ends = Numbers(pair.First.Attribute("d").Value)
                    where ends[0] == ends[2] == across
                    group (ends[across ? 0 : 1], Runs.Number(pair.Second.Value)) by ends[across ? 1 : 0];
        return [.. ticks.MinBy(axis => axis.Key)];
    }

    /// <summary>The longest line of this colour, in the units of the axes.</summary>
    public static double[][] Curve(XElement svg, string colour = "#1D5FB4")
    {
        (Func<double, double> across, Func<double, double> up) =
            (Runs.Scale(Ticks(svg, across: true)), Runs.Scale(Ticks(svg, across: false)));
        string path = svg.Descendants(svg.Name.Namespace + "path")
            .Where(line => line.Attribute("stroke") is { } stroke && (colour is null || stroke.Value == colour))
            .Select(line => line.Attribute("d").Value).MaxBy(line => line.Length);
        return [.. Numbers(path).Chunk(2).Select(pixel => new[] { across(pixel[0]), up(pixel[1]) })];
    }

    /// <summary>The pixels of each line of this colour, x and y in turn.</summary>
    public static IEnumerable<double[]> Paths(XElement svg, string colour) => svg.Descendants(svg.Name.Namespace + "path")
        .Where(line => line.Attribute("stroke")?.Value == colour).Select(line => Numbers(line.Attribute("d").Value));

    /// <summary>Each contour label's place, in the units of the axes, and its number.</summary>
    public static IEnumerable<double[]> Labels(XElement svg)
    {
        Func<double, double> across = Runs.Scale(Ticks(svg, across: true));
        Func<double, double> up = Runs.Scale(Ticks(svg, across: false));

        // The panel is drawn below the title, and its labels on the whole picture.
        double top = Numbers(svg.Descendants(svg.Name.Namespace + "path").Attributes("transform").First().Value)[1];
        return from text in svg.Elements(svg.Name.Namespace + "text")
               where text.Attribute("font-size")?.Value == "11"
               let pixel = Numbers(text.Attribute("transform").Value)
               select new[] { across(pixel[0]), up(pixel[1] - top - 4), Runs.Number(text.Value) };
    }
}
