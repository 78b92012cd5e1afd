import re

POINTS = [{"age": 65, "sex": "male", "amount": 1200, "count": 2}, {"birth_year": 1950, "amount": 500}]
FILE = b"Policy,Age,Birth year,Sex,Pension,Lives\nA,65,,M,1200,2\nB,,1950,,500,1\n"


def test_points_and_a_file_of_them_get_one_id(api):
    posted = api.post("/v1/portfolios", json={"name": "books/points", "model_points": POINTS})
    uploaded = api.post("/v1/portfolios", data={"name": "file"}, files={"files": ("book.csv", FILE)})
    assert posted.status_code == uploaded.status_code == 201
    entry = uploaded.json()
    assert posted.headers["location"] == f"/v1/portfolios/{entry['id']}"
    assert (entry["points"], entry["lives"], entry["yearly_amount"]) == (2, 3, 2900)
    assert [warning["code"] for warning in entry["warnings"]] == ["ignored_columns"]
    assert api.get("/v1/portfolios/books/points").json() == posted.json()
    assert api.get("/v1/portfolios", params={"name": "file"}).json()["items"] == [entry]


def test_faults_name_their_field(api):
    assert api.refusal("portfolios", name="bad", model_points=[{"age": 65.5}])["field"] == "model_points.0.age"
    problem = api.post("/v1/portfolios", data={"name": "bad"}, files={"files": ("a.csv", b"age,sex\n65,X\n")}).json()
    assert (problem["status"], problem["field"]) == (422, "files") and "a.csv, line 2" in problem["detail"]
    assert api.get("/v1/portfolios/bad").status_code == 404


def test_both_bodies_are_documented_in_full(api):
    response = api.get("/openapi.json")
    document = response.json()
    content = document["paths"]["/v1/portfolios"]["post"]["requestBody"]["content"]
    assert set(content) == {"multipart/form-data", "application/json"}
    assert set(re.findall(r'"\$ref":"[^"]*/([^"/]+)"', response.text)) <= set(document["components"]["schemas"])
