namespace SkGpu.Numerics;

/// <summary>The points x with Normal · x ≥ Least.</summary>
internal readonly record struct HalfSpace(double[] Normal, double Least);

/// <summary>The intersection of some half-spaces.</summary>
internal static class Polyhedron
{
    private const double Dependent = 1e-22;

    /// <summary>
    /// The nearest point, and each half-space's Lagrange multiplier; null where there is no point. This is the dual active-set
    /// method: it takes in the most violated face, and lets go of any face whose multiplier falls to zero on the way.
    /// </summary>
    /// <param name="target">Any point.</param>
    /// <param name="faces">An equality is two of them.</param>
    /// <param name="tolerance">A point may lie this far outside a face.</param>
    public static (double[] Point, double[] Multipliers)? Project(double[] target, IReadOnlyList<HalfSpace> faces,
        double tolerance)
    {
        double[] point = [.. target], multipliers = new double[faces.Count];
        double[] lengths = [.. faces.Select(face => Math.Sqrt(Vectors.Dot(face.Normal, face.Normal)))];
        double Shortfall(int face) => faces[face].Least - Vectors.Dot(faces[face].Normal, point);
        var active = new List<int>();
        var basis = new GrowingBasis();
        int entering = -1;
        for (int step = 0; step < 50 + 20 * faces.Count; step++)
        {
            entering = entering >= 0 ? entering : MostViolated();
            if (entering < 0)
                return (point, multipliers);

            (double[] weights, double[] direction) = basis.Split(faces[entering].Normal);
            double square = Vectors.Dot(direction, direction);
            bool canMove = square > Dependent * lengths[entering] * lengths[entering];
            double length = canMove ? Shortfall(entering) / square : double.PositiveInfinity;
            int leaving = -1;
            for (int i = 0; i < weights.Length; i++)
            {
                bool falls = weights[i] * lengths[active[i]] > 1e-12 * lengths[entering];
                if (falls && multipliers[active[i]] / weights[i] < length)
                    (leaving, length) = (i, multipliers[active[i]] / weights[i]);
            }
            if (!double.IsFinite(length))
                return null;

            Vectors.AddScaled(point, canMove ? length : 0, direction);
            multipliers[entering] += length;
            for (int i = 0; i < weights.Length; i++)
                multipliers[active[i]] = Math.Max(multipliers[active[i]] - length * weights[i], 0);
            if (leaving < 0)
            {
                active.Add(entering);
                basis.Add(faces[entering].Normal);
                entering = -1;
                continue;
            }
            active.RemoveAt(leaving);
            basis.RemoveAt(leaving);
        }
        return null;

        int MostViolated()
        {
            (int worst, double farthest) = (-1, tolerance);
            for (int face = 0; face < faces.Count; face++)
            {
                double distance = Shortfall(face) / lengths[face];
                if (distance > farthest && !active.Contains(face))
                    (worst, farthest) = (face, distance);
            }
            return worst;
        }
    }
}
