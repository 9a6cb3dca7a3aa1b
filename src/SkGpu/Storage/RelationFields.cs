using System.Text.Json;
using SkGpu.Fitting;
using SkGpu.Structure;

namespace SkGpu.Storage;

/// <summary>The fields of a <see cref="Relation"/>: how one output draws on others.</summary>
internal static class RelationFields
{
    private const int MostDraws = 64;
    private const double Largest = 1e150;

    public static void Write(Utf8JsonWriter json, Relation relation)
    {
        RelationForm[] forms = [.. relation.Draws.Select(draw => draw.Form).Distinct()];
        json.WriteNumber("share", relation.Share);
        json.WriteObjects("forms", forms, form =>
        {
            json.WriteBoolean("proportional", form.IsProportional);
            json.WriteNumber("slope", form.Slope);
            json.WriteBoolean("inheritsNoise", form.InheritsNoise);
            json.WriteObjects("loadings", form.Loadings, loading =>
            {
                json.WriteNumber("source", loading.Source);
                json.WriteNumber("level", loading.Level);
                json.WriteNumber("centre", loading.Centre);
                json.WriteNumber("deviation", loading.Deviation);
                json.WriteNumber("factor", loading.Factor);
            });
        });
        json.WriteObjects("draws", relation.Draws, draw =>
        {
            json.WriteNumber("weight", draw.Weight);
            json.WriteNumber("form", Array.IndexOf(forms, draw.Form));
            ParameterFields.Write(json, draw.Parameters);
            json.WriteNumber("noiseScale", draw.NoiseScale);
        });
    }

    /// <param name="relation">The object in the file.</param>
    /// <param name="plain">The output's separate model.</param>
    /// <param name="sources">The places of those that it may draw on.</param>
    /// <param name="areLevels">Whether those are rougher versions of it.</param>
    public static Relation Read(JsonField relation, ModelDocument plain, int[] sources, bool areLevels)
    {
        RelationForm[] forms = relation["forms"].Items(form => ReadForm(form, sources, areLevels));
        RelatedDraw[] draws = relation["draws"].Items(draw =>
        {
            Hyperparameters parameters = ParameterFields.Read(draw, plain.Coding.Coordinates.Length);
            if (plain.Options.ToFamilies().All(family => family.Name != parameters.Covariance.Name))
                throw draw["correlation"].Wrong("differs from that in 'options'");
            return new RelatedDraw(forms[draw["form"].Integer(0, forms.Length - 1)], parameters,
                draw["noiseScale"].Number(double.Epsilon, Largest), draw["weight"].Number(double.Epsilon, 1));
        });
        if (draws.Length > MostDraws || (draws.Length > 0 && Math.Abs(draws.Sum(draw => draw.Weight) - 1) > 1e-9))
            throw relation["draws"].Wrong($"should be at most {MostDraws}, with weights that sum to 1");
        return new(draws, relation["share"].Number(0, draws.Length > 0 ? 1 : 0));
    }

    private static RelationForm ReadForm(JsonField form, int[] sources, bool areLevels)
    {
        Loading[] loadings = form["loadings"].Items(loading =>
        {
            double Modest(string name) => loading[name].Number(-Largest, Largest);
            int source = loading["source"].Count();
            return sources.Contains(source)
                ? new Loading(source, Modest("level"), Modest("centre"), loading["deviation"].Number(0, Largest),
                    Modest("factor"))
                : throw loading["source"].Wrong("is not an output that this one can draw on");
        });
        if ((areLevels && loadings.Length > 1) || loadings.DistinctBy(loading => loading.Source).Count() < loadings.Length)
            throw form["loadings"].Wrong("has too many sources, or repeats one");
        var read = new RelationForm(loadings)
        {
            IsProportional = form["proportional"].Boolean(),
            Slope = form["slope"].Number(0, Largest),
            InheritsNoise = form["inheritsNoise"].Boolean(),
        };
        if (read.InheritsNoise && !areLevels)
            throw form["inheritsNoise"].Wrong("holds only for a level of fidelity");
        return !read.IsProportional || loadings is [{ Level: not 0 }, ..]
            ? read
            : throw form["proportional"].Wrong("needs a first loading whose level is not zero");
    }
}
