"""Reads the surfaces and the bodies of revolution that profiles.bats exports, with VTK and with meshio."""
import collections
import itertools
import sys

import meshio
import numpy
import vtk
from vtk.util.numpy_support import vtk_to_numpy

EDGES = [(0, 1), (1, 2), (0, 2), (0, 3), (1, 3), (2, 3)]


def read(path, cell_type):
    reader = vtk.vtkXMLUnstructuredGridReader()
    reader.SetFileName(path)
    reader.Update()
    assert set(vtk_to_numpy(reader.GetOutput().GetCellTypesArray())) == {cell_type}
    mesh = meshio.read(path)
    assert len(numpy.unique(mesh.cells[0].data)) == len(mesh.points) == len(numpy.unique(mesh.points.round(9), axis=0))
    return mesh


def tangents(mesh, where):
    """[cell, 3, direction]: the derivative of each quadratic cell's map, at these barycentric coordinates."""
    x, corners = mesh.points[mesh.cells[0].data], len(where)
    slope = [(4 * where[i] - 1) * x[:, i] for i in range(corners)]
    for node, (i, j) in enumerate(EDGES[: x.shape[1] - corners], corners):
        slope[i] = slope[i] + 4 * where[j] * x[:, node]
        slope[j] = slope[j] + 4 * where[i] * x[:, node]
    return numpy.stack([s - slope[0] for s in slope[1:]], 2)


def check_tube(radius):
    """A tube of length 1 around the x axis, with its normals outward. Returns its stress."""
    mesh = read("wall.vtu", vtk.VTK_QUADRATIC_TRIANGLE)
    t = tangents(mesh, [1 / 3] * 3)
    normal = numpy.cross(t[:, :, 0], t[:, :, 1]) / 2
    assert ((normal * mesh.points[mesh.cells[0].data[:, 0]])[:, 1:].sum(1) > 0).all()
    assert abs(numpy.linalg.norm(normal, axis=1).sum() / (2 * numpy.pi * radius) - 1) < 0.01
    return mesh.point_data["wall_shear_stress"]


def volume_of_valid_body(mesh):
    for where in itertools.combinations_with_replacement(numpy.eye(4), 3):
        assert numpy.linalg.det(tangents(mesh, sum(where) / 3)).min() > 0
    # No cracks: a face with only one cell lies on an end or on the mantle, and an edge has one middle node.
    cells = mesh.cells[0].data
    faces = collections.Counter(tuple(sorted(f)) for c in cells[:, :4].tolist() for f in itertools.combinations(c, 3))
    x = mesh.points[numpy.array([face for face, count in faces.items() if count != 2])]
    assert ((numpy.ptp(x[:, :, 0], axis=1) < 1e-9) | (numpy.hypot(x[:, :, 1], x[:, :, 2]).min(1) > 1 - 1e-9)).all()
    edges = numpy.sort(cells[:, EDGES].reshape(-1, 2))
    assert len(numpy.unique(edges, axis=0)) + len(numpy.unique(cells[:, :4])) == len(mesh.points)
    a, b = 0.5854101966249685, 0.1381966011250105  # the rule of degree 2
    return sum(numpy.linalg.det(tangents(mesh, b + (a - b) * e)).sum() for e in numpy.eye(4)) / 24


def check_turned(points, data, plane):
    """Each point has the values of the plane's node at its x and radius."""
    r = numpy.hypot(points[:, 1], points[:, 2])
    outward = points * [0, 1, 1] / numpy.maximum(r, 1e-300)[:, None]
    nodes = plane.points[:, 0] + 1j * plane.points[:, 1]
    source = abs((points[:, 0] + 1j * r)[:, None] - nodes).argmin(1)
    flat = {name: value[source] for name, value in plane.point_data.items()}
    for name in "velocity", "wall_shear_stress", "mean_wall_shear_stress":
        assert abs(data[name] - flat[name] * [1, 0, 0] - flat[name][:, 1:2] * outward).max() < 1e-12
    assert abs(data["vorticity"] - flat["vorticity"].reshape(-1, 1) * numpy.cross([1, 0, 0], outward)).max() < 1e-12
    assert (data["pressure"].ravel() == flat["pressure"].ravel()).all()


if sys.argv[1] == "pipe":
    assert abs(check_tube(0.5) - [0.5, 0, 0]).max() < 0.05
    sys.exit()

plane = read("plane.vtu", vtk.VTK_QUADRATIC_TRIANGLE)
inner = abs(plane.points[:, 1] - 0.5) < 0.499
assert not plane.point_data["wall_shear_stress"][inner].any() and abs(plane.point_data["velocity"][:, 1]).max() > 0.01
body = read("body.vtu", vtk.VTK_QUADRATIC_TETRA)
assert abs(volume_of_valid_body(body) / numpy.pi - 1) < 2e-4
assert abs(volume_of_valid_body(read("coarse.vtu", vtk.VTK_QUADRATIC_TETRA)) / numpy.pi - 1) < 0.02
check_turned(body.points, body.point_data, plane)
assert open("body_files/step-000002.vtu").read() == open("body.vtu").read()
with meshio.xdmf.TimeSeriesReader("body.xdmf") as series:
    points, cells = series.read_points_cells()
    assert cells[0].type == "tetra10"
    check_turned(points, series.read_data(series.num_steps - 1)[1], plane)
with meshio.xdmf.TimeSeriesReader("edge.xdmf") as series:
    points, cells = series.read_points_cells()
    assert cells[0].type == "line3" and abs(points[cells[0].data][:, :, 0] @ [1, 1, -2]).max() < 1e-9
assert set(check_tube(1)[:, 0]) == set(plane.point_data["wall_shear_stress"][plane.points[:, 1] == 1, 0])
